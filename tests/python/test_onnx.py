"""The plugins `onnx`, with small models in the shapes of published networks' exports."""

import json
import runpy
import sys
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import onnx
import pytest
from commands import NATIVE_COMMAND, SOURCE, command
from onnx.parser import parse_graph, parse_model

import flowslam

HEADER = '<ir_version: 9, opset_import: ["" : 20]>'


def write_raft_like(inputs, pictures):
    """The tutorial's Lucas-Kanade. Like RAFT it takes 0 to 255, and has two outputs."""
    inner = runpy.run_path(SOURCE / "apps/python/examples/onnx-flow/make_model.py")["make_model"]()
    shell = parse_graph(f"""
        raft ({inputs}) => (float[1, 2, a, b] flow_up, float[1, 2, c, d] flow_low)
            <float white = {{255}}, int64[1] colours = {{1}}> {{
            {pictures}
            grey1 = ReduceMean(image1, colours)
            grey2 = ReduceMean(image2, colours)
            first = Div(grey1, white)
            second = Div(grey2, white)
            flow_up = Identity(flow)
            flow_low = AveragePool<kernel_shape = [8, 8], strides = [8, 8]>(flow)
        }}""")
    nodes = [*shell.node[:-2], *inner.graph.node, *shell.node[-2:]]
    graph = onnx.helper.make_graph(nodes, "raft", shell.input, shell.output, shell.initializer)
    onnx.save(
        onnx.helper.make_model(graph, opset_imports=inner.opset_import, ir_version=9), "raft.onnx"
    )


def write_depth_anything_like():
    """It takes patches of 14 px with ImageNet's normalisation, and reads the disparity off red."""
    onnx.save(
        parse_model(
            HEADER
            + """
        depth (float[1, 3, height, width] pixel_values) => (float[1, height, width] predicted_depth)
            <int64 red = {0}, float deviation = {58.395}, float mean = {123.675}> {
            patches = SpaceToDepth<blocksize = 14>(pixel_values)
            pixels = DepthToSpace<blocksize = 14>(patches)
            plane = Gather<axis = 1>(pixels, red)
            spread = Mul(plane, deviation)
            predicted_depth = Add(spread, mean)
        }"""
        ),
        "depth.onnx",
    )


@pytest.mark.parametrize(
    "inputs, pictures, settings",
    [
        ("float[1, 3, 192, 512] image1, float[1, 3, 192, 512] image2", "", {}),
        ("float[1, 3, h, w] image1, float[1, 3, h, w] image2", "", {"flow.multiple_px": 32}),
        (
            "float[1, 6, h, w] pair",
            "image1, image2 = Split<axis = 1, num_outputs = 2>(pair)",
            {"flow.multiple_px": 32, "flow.short_side_px": 128},
        ),
    ],
)
def test_a_flow_model_of_any_size_gives_the_flow_in_the_frames_pixels(
    images, inputs, pictures, settings
):
    write_raft_like(inputs, pictures)
    config = flowslam.Config(
        "default", {"flow.plugin": "onnx", "flow.model": "raft.onnx", **settings}
    )
    matches = flowslam.flow(images[0], np.roll(images[0], (5, -9), axis=(0, 1)), config)
    np.testing.assert_allclose(np.median(matches.flow, axis=(0, 1)), (-9, 5), atol=0.3)


def test_a_depth_model_fills_in_what_the_flow_cannot_measure():
    command("simulate", "room", "--frames", "30", "--out", "room")
    write_depth_anything_like()
    dataset = flowslam.Dataset("room")

    def last_depth(settings):
        pipeline = flowslam.Pipeline(flowslam.Config("default", settings), dataset.camera)
        for frame in dataset:
            truth = cv2.imread(f"room/depth/{frame.index:06}.png", cv2.IMREAD_UNCHANGED) / 256
            red = (150 + frame.index) / truth - 20
            colour = np.dstack([frame.grey, frame.grey, red.clip(0, 255).astype(np.uint8)])
            depth = pipeline.process(replace(frame, colour=colour)).depth
        cols, rows = depth.grid.pixels().transpose(2, 0, 1)
        return (depth.inverse_depth * truth[rows, cols])[depth.within(0.2)]

    alone, filled = (
        last_depth({}),
        last_depth({"depth.plugin": "onnx", "depth.model": "depth.onnx"}),
    )
    assert len(filled) > 1.2 * len(alone)
    assert np.quantile(abs(filled / np.median(filled) - 1), 0.9) < 0.05


def test_a_users_model_is_a_row_in_a_study_with_no_code(clip):
    write_raft_like("float[1, 3, h, w] image1, float[1, 3, h, w] image2", "")
    Path("study.yaml").write_text(
        f"version: 2\nconfig: kitti\nsequences: [{clip}]\nvariants:\n  ours: {{}}\n"
        "  mine: {flow: {plugin: onnx, model: raft.onnx, multiple_px: 32}}\n"
    )
    command("ablate", "study.yaml", "--out", "study")
    summaries = [json.loads(file.read_text()) for file in Path("study").rglob("summary.json")]
    assert sorted(each["plugins"]["flow"]["name"] for each in summaries) == [
        "dcflow-epipolar",
        "onnx",
    ]
    assert all(each["score"]["ate_m"] < 0.15 for each in summaries)


@pytest.mark.parametrize(
    "settings, message",
    [
        ({}, "it has no model"),
        ({"depth.model": "absent.onnx"}, "absent.onnx does not exist"),
        ({"depth.model": "text.onnx"}, "cannot load .*text.onnx"),
        (
            {"depth.model": "depth.onnx", "depth.providers": "Abacus"},
            "no provider Abacus.*CPUExecution",
        ),
        ({"depth.model": "depth.onnx", "depth.output": "z"}, "no output z.*predicted_depth"),
        ({"depth.model": "depth.onnx", "depth.mean": "1,2"}, "one number, or three"),
    ],
)
def test_a_model_that_cannot_run_is_refused_with_its_cause(camera, settings, message):
    write_depth_anything_like()
    Path("text.onnx").write_text("no model")
    with pytest.raises(flowslam.InputError, match=message):
        flowslam.Pipeline(flowslam.Config("default", {"depth.plugin": "onnx", **settings}), camera)


@pytest.mark.parametrize(
    "kind, name, module, extra",
    [
        ("flow", "onnx", "onnxruntime", "onnx"),
        ("flow", "ptlflow", "torch", "ptlflow"),
        ("loop", "dinov2", "torch", "transformers"),
        ("mask", "detr", "torch", "transformers"),
    ],
)
def test_a_missing_extra_is_named(camera, monkeypatch, kind, name, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(flowslam.InputError, match=rf"needs {module}.*flowslam\[{extra}\]"):
        flowslam.Pipeline(flowslam.Config("default", {f"{kind}.plugin": name}), camera)


def test_the_native_command_says_where_the_networks_are(clip):
    error = command("run", clip, "--set", "mask.plugin=detr", program=NATIVE_COMMAND, code=2).stderr
    assert "install the Python package" in error


def test_a_users_plugin_keeps_its_name_beside_a_networks():
    class Mine(flowslam.Masker):
        name = "detr"

        def mask(self, request):
            return flowslam.MaskResult()

    assert "mask.classes" not in flowslam.Config(plugins=[Mine])
