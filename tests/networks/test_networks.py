"""The plugins that need PyTorch. `./run test-networks` runs these, and downloads their weights."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import flowslam

DATA = Path(os.environ.get("FLOWSLAM_TEST_DATA", ""))
needs_data = pytest.mark.skipif(DATA == Path(), reason="FLOWSLAM_TEST_DATA is not set")


def command(*arguments):
    done = subprocess.run(
        [sys.executable, "-m", "flowslam", *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["dinov2", "detr"])
def test_a_network_passes_its_conformance_suite(name):
    assert "pass  degenerate-input" in command("plugins", "check", name)


def test_ptlflow_gives_its_networks_flow_from_a_checkpoint_of_random_weights():
    import ptlflow
    import torch

    network = ptlflow.get_model("rapidflow_it1").eval()
    torch.save({"state_dict": network.state_dict()}, "random.ckpt")
    pair = np.random.default_rng(0).integers(0, 256, (2, 96, 128, 3), np.uint8)
    with torch.inference_mode():
        images = torch.from_numpy(pair).permute(0, 3, 1, 2)[None] / 255
        expected = network({"images": images})["flows"][0, 0].permute(1, 2, 0).numpy()
    settings = {
        "flow.plugin": "ptlflow",
        "flow.network": "rapidflow_it1",
        "flow.weights": "random.ckpt",
    }
    matches = flowslam.flow(*pair, flowslam.Config("default", settings))
    assert abs(expected).max() > 0.01
    np.testing.assert_allclose(matches.flow, expected, atol=1e-3)
    with pytest.raises(flowslam.InputError, match=r"no network raft_tiny.*raft_small"):
        flowslam.flow(*pair, flowslam.Config("default", {**settings, "flow.network": "raft_tiny"}))


def test_dinov2_closes_a_rendered_loop_and_finds_the_camera_in_its_map():
    command("simulate", "street", "--no-dense-truth", "--out", "street")
    options = ["--config", "kitti", "--set", "loop.plugin=dinov2"]
    command("run", "street", *options, "--save-map", "--out", "first")
    summary = json.loads(Path("first/summary.json").read_text())
    assert summary["accepted_loops"] > 0 and summary["score"]["ate_m"] < 0.3
    assert all(loop["frame"] - loop["earlier_frame"] > 300 for loop in summary["loops"])
    command("run", "street", *options, "--frames", "200:215", "--map", "first/map.flowslam")
    found = np.loadtxt("out/trajectory.kitti.txt")[:, 3::4]
    assert abs(found - np.loadtxt("first/trajectory.kitti.txt")[200:215, 3::4]).max() < 0.3


def test_weights_come_from_a_folder_with_no_download(monkeypatch):
    import transformers

    transformers.AutoModel.from_pretrained("facebook/dinov2-small").save_pretrained("copy")
    monkeypatch.setenv("HF_HOME", "empty")
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    assert "pass  degenerate-input" in command(
        "plugins", "check", "dinov2", "--set", "loop.folder=copy"
    )


@needs_data
def test_detr_masks_the_traffic_and_leaves_the_road():
    masks = []
    run = flowslam.run(
        DATA / "kitti/sequences/04",
        config=flowslam.Config("kitti", {"mask.plugin": "detr"}),
        frames="0:8",
        on_frame=lambda frame, result, camera: masks.append(result.mask),
    )
    for mask in masks:
        rows, cols = mask.shape
        assert 0.002 < 1 - mask.mean() < 0.2
        assert mask[-rows // 5 :, cols // 3 : -cols // 3].all() and mask[: rows // 4].all()
    assert run.summary["score"]["ate_m"] < 0.15
