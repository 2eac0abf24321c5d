"""Depth and a second camera, from Python and from bags."""

import json
from pathlib import Path

import cv2
import numpy as np
import pytest
from bag_writer import CONTAINERS, BagWriter
from commands import command, lines_of, rows_of

import flowslam


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rig")
    command(
        "simulate",
        "street",
        "--frames",
        "6",
        "--stereo",
        "--rgbd",
        "--no-dense-truth",
        "--out",
        folder,
    )
    return folder


def pictures(folder):
    return [cv2.imread(str(file), cv2.IMREAD_UNCHANGED) for file in sorted(folder.iterdir())]


def length_error(poses, rig):
    truth = np.loadtxt(rig / "poses.txt").reshape(-1, 3, 4)
    return abs(np.linalg.norm(poses[-1][:3, 3]) / np.linalg.norm(truth[-1, :, 3]) - 1)


@pytest.mark.parametrize("sensor, plugin", [("depth", "sensor"), ("right", "stereo")])
def test_a_datasets_readings_give_the_commands_poses(rig, sensor, plugin):
    command("run", rig, f"--{sensor}", "auto")
    dataset = flowslam.Dataset(rig, **{sensor: "auto"})
    config = flowslam.Config("default", {"depth.plugin": plugin})
    pipeline = flowslam.Pipeline(
        config, dataset.camera, second_from_camera=dataset.second_from_camera
    )
    assert all(frame.metric for frame in pipeline.process_each(dataset.with_readings()))
    poses = pipeline.finish().world_from_camera
    assert rows_of(poses) == lines_of("out/trajectory.kitti.txt")
    assert length_error(poses, rig) < 0.01


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_bags_depth_and_second_camera_are_found_by_their_times(rig, camera, container):
    with BagWriter(container) as bag:
        bag.camera_info("/left/camera_info", camera)
        bag.camera_info("/right/camera_info", camera, baseline_m=0.54)
        images = zip(
            *(pictures(rig / name) for name in ("image_0", "image_1", "sensor_depth")), strict=True
        )
        for index, (left, right, depth) in enumerate(images):
            time_ns = 10**10 + index * 10**8
            bag.image("/left/image_raw", time_ns, left)
            bag.image("/right/image_raw", time_ns, right)
            if index != 2:
                bag.image(
                    "/left/depth/image", time_ns + 4 * 10**6, depth / np.float32(1000), "32FC1"
                )
    for options in ({"depth": "auto"}, {"right": "auto"}, {"right": "right/image_raw"}):
        run = flowslam.run(bag.path, force=True, topic="/left/image_raw", **options)
        assert run.result.metric and length_error(run.world_from_camera, rig) < 0.01
        missing = ["1 of the 6 frames have no readable depth"] if "depth" in options else []
        assert [warning[:40] for warning in run.summary["warnings"]] == missing


def test_a_bags_depth_is_not_taken_for_a_camera(images, camera):
    with BagWriter("ros1") as bag:
        bag.camera_info("/camera/color/camera_info", camera)
        for index, image in enumerate(images[:3]):
            bag.image("/camera/color/image_raw", 10**10 + index * 10**8, image)
            bag.image(
                "/camera/aligned_depth_to_color/image_raw", 10**10, image.astype("u2"), "16UC1"
            )
    assert flowslam.run(bag.path).summary["unused_sensors"] == ["depth"]


def test_a_python_source_can_match_the_second_camera_and_a_refiner_gets_that_view(rig):
    views = []

    class Pair(flowslam.DepthSource):
        uses_second_camera = True

        def estimate(self, request):
            matches = request.match_second_camera()
            depth = flowslam.toolkit.triangulate(
                matches, request.camera, request.second_from_camera
            )
            return flowslam.DepthResult(depth, second_view=matches)

    class Watcher(flowslam.Refiner):
        def refine(self, request):
            views.append(request.second_view)
            return flowslam.RefineResult()

    run = flowslam.run(rig, config=flowslam.Config(plugins=[Pair, Watcher]), right="auto")
    assert length_error(run.world_from_camera, rig) < 0.01
    assert views[0].second_from_camera[0, 3] == pytest.approx(-0.54)
    assert views[0].matches.valid.mean() > 0.3


def test_a_study_renders_the_sensors_that_its_variants_ask_for():
    Path("study.yaml").write_text(
        "version: 2\nsequences: [{simulate: street, length: 4, variation: 2}]\nvariants:\n"
        "  one: {}\n  two: {input.right: auto}\n  depth: {input.depth: auto}\n"
    )
    command("ablate", "study.yaml", "--out", "study")
    summaries = [json.loads(file.read_text()) for file in Path("study").rglob("summary.json")]
    assert sorted((each["plugins"]["depth"]["name"], each["metric"]) for each in summaries) == [
        ("none", False),
        ("sensor", True),
        ("stereo", True),
    ]
