import json
import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from commands import SOURCE, command, lines_of, rows_of

import flowslam
from flowslam import toolkit

FAULTY = """
import numpy as np
import flowslam

class Faulty(flowslam.UncertaintyModel):
    name = "faulty"
    fault = flowslam.parameter("raise", choices=["raise", "nan", "shape", "none", "refuse"])

    def __init__(self):
        if self.fault == "refuse":
            raise flowslam.InputError("there are no weights")

    def estimate(self, request):
        sigma = np.full(request.flow.valid.shape, np.nan if self.fault == "nan" else 0.3)
        if self.fault == "raise" and request.second.index in (1, 4):
            sigma = sigma[1000]
        if self.fault == "shape":
            return flowslam.UncertaintyResult(sigma)
        return None if self.fault == "none" else flowslam.UncertaintyResult.isotropic(sigma)
"""


def written(path, text):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(text)
    return path


@pytest.mark.parametrize("kind", flowslam._native.kinds.values())
def test_a_scaffold_is_short_passes_its_check_and_tracks(kind, clip):
    command("plugins", "new", kind, "mine", "--python")
    assert sorted(os.listdir("mine")) == ["config.yaml", "plugin.py", "study.yaml"]
    assert len(lines_of("mine/plugin.py")) <= 40
    assert "pass  degenerate-input" in command("plugins", "check", "mine/plugin.py").stdout
    run = flowslam.run(clip, "out", flowslam.Config("mine/config.yaml", plugin_paths="mine"))
    assert run.summary["plugins"][kind]["name"] == "mine"
    assert run.summary["lost_frames"] == 0 and run.summary["score"]["ate_m"] < 0.15


def test_an_exception_shows_its_traceback_and_keeps_the_poses(clip):
    written("faulty/plugin.py", FAULTY)
    options = ["--config", "kitti", "--set", "uncertainty.plugin=faulty", "--plugin-path", "faulty"]
    error = command("run", clip, "--frames", "2:", *options, code=1).stderr
    assert "error: the uncertainty plugin faulty failed at frame 4" in error
    assert 'faulty/plugin.py", line 16, in estimate\n    sigma = sigma[1000]' in error
    assert "IndexError" in error and len(lines_of("out/trajectory.kitti.txt")) == 2
    error = command("run", clip, *options, "--set", "uncertainty.fault=refuse", code=2).stderr
    assert error.endswith("faulty failed to start: there are no weights\n")


@pytest.mark.parametrize(
    ("fault", "verdict"),
    [
        ("raise", "FAIL  no-exception"),
        ("nan", "FAIL  finite"),
        ("shape", "size: estimate().information has the shape"),
        ("none", "estimate() must be a flowslam.UncertaintyResult, and is of type NoneType"),
    ],
)
def test_the_check_names_the_broken_rule(fault, verdict):
    written("faulty/plugin.py", FAULTY)
    assert (
        verdict
        in command(
            "plugins", "check", "faulty", "--set", f"uncertainty.fault={fault}", code=1
        ).stdout
    )


@pytest.mark.parametrize("raised", [KeyError("a key"), KeyboardInterrupt()])
def test_an_exception_reaches_the_caller_and_the_run_can_be_finished(raised, images, camera):
    class Raises(flowslam.FlowEstimator):
        def estimate(self, request):
            raise raised

    pipeline = flowslam.Pipeline(flowslam.Config("kitti", plugins=[Raises]), camera)
    pipeline.process(images[0])
    with pytest.raises((flowslam.PluginError, KeyboardInterrupt)) as caught:
        pipeline.process(images[1])
    assert (caught.value.__cause__ if isinstance(raised, Exception) else caught.value) is raised
    assert len(pipeline.finish().world_from_camera) == 1


def test_with_overlap_an_exception_in_prepare_waits_for_its_frame(images, camera):
    class Raises(flowslam.FlowEstimator):
        def prepare(self, request):
            return ["first", "second"][request.frame.index]

        def estimate(self, request):
            assert (request.first_prepared, request.second_prepared) == ("first", "second")
            return toolkit.dis_flow(request.first, request.second, request.grid)

    pipeline = flowslam.Pipeline(flowslam.Config("kitti", plugins=[Raises]), camera)
    results = pipeline.process_each(flowslam.Frame(i, i / 10, images[i]) for i in range(4))
    assert [next(results).status for _ in range(2)] == ["first", "tracked"]
    with pytest.raises(flowslam.PluginError, match="at frame 2") as caught:
        next(results)
    assert isinstance(caught.value.__cause__, IndexError)
    assert len(pipeline.finish().world_from_camera) == 2


def test_values_cross_to_python_and_back_unchanged(images, camera):
    class Dis(flowslam.FlowEstimator):
        def prepare(self, request):
            return request.frame

        def estimate(self, request):
            first, second = request.first_prepared, request.second_prepared
            return toolkit.dis_flow(first, second, request.grid, request.predicted_flow)

    class Solver(flowslam.FundamentalSolver):
        def solve(self, request):
            fundamental = toolkit.estimate_fundamental(request.matches, request.seed)
            return toolkit.estimate_pose_from_fundamental(fundamental, request, refit=False)

    def track(config):
        pipeline = flowslam.Pipeline(config, camera)
        return [pipeline.process(image) for image in images[:3]][-1]

    python = track(flowslam.Config("kitti", plugins=[Dis, Solver]))
    native = track(flowslam.Config("kitti", {"flow.plugin": "dis", "solver.refit": False}))
    assert rows_of([python.world_from_camera]) == rows_of([native.world_from_camera])
    assert np.array_equal(python.covariance, native.covariance)


def test_a_loop_closer_gets_its_services_and_its_memory(images, camera):
    requests, loaded = [], []

    class Loops(flowslam.LoopCloser):
        def detect(self, request):
            requests.append(request)
            if len(requests) != 3:
                return flowslam.LoopResult()
            current, earlier = request.keyframe, requests[1].keyframe
            torn = replace(earlier, depth=replace(current.depth, variance=np.ones((2, 2))))
            with pytest.raises(flowslam.InputError, match="depth holds an array that is not of"):
                request.match(current, torn)
            return flowslam.LoopResult([request.match(current, earlier).edge])

        def optimize(self, request):
            return toolkit.optimize_robust(request.graph)

        def save_memory(self, request):
            return b"\0places"

        def load_memory(self, request):
            loaded.append(request.memory)
            return True

    config = flowslam.Config("kitti", plugins=[Loops])
    pipeline = flowslam.Pipeline(config, camera)
    for image in images[:4]:
        pipeline.process(image)
    result = pipeline.finish(save_map="map")
    assert [(loop.frame, loop.earlier_frame, loop.weight > 0.5) for loop in result.loops] == [
        (2, 1, True)
    ]
    flowslam.Pipeline(config, camera, map="map")
    assert loaded == [b"\0places"]
    with pytest.raises(RuntimeError, match="only until"):
        requests[2].match(requests[2].keyframe, requests[1].keyframe)
    result.graph.loops[0].second = 99
    with pytest.raises(flowslam.InputError, match="nodes that it does not have"):
        toolkit.optimize_robust(result.graph)


def test_parameters_are_declared_once(camera):
    seen = []

    class Base(flowslam.ScaleEstimator):
        count = flowslam.parameter(3, within=(1, 5))
        gain = flowslam.parameter(1, within=(0.5, 2))

    class Mine(Base):
        count = 4
        fast = flowslam.parameter(False)
        mode = flowslam.parameter("a", choices=["a", "b"])
        weights = flowslam.parameter(Path("weights.bin"))
        log = flowslam.parameter(None)

        def __init__(self):
            seen.append((self.count, self.gain, self.fast, self.mode, self.weights, self.log))

        def estimate(self, request):
            return flowslam.ScaleResult()

    config = flowslam.Config("kitti", {"scale.gain": 1.5, "scale.fast": True}, plugins=[Mine])
    flowslam.Pipeline(config, camera)
    assert seen == [(4, 1.5, True, "a", Path(__file__).with_name("weights.bin"), None)]
    for key, value, message in [
        ("count", 6, "1 to 5"),
        ("mode", "c", "a, b"),
        ("cuont", 1, "mean count"),
    ]:
        with pytest.raises(flowslam.InputError, match=message):
            config.replace({f"scale.{key}": value})
    with pytest.raises(ValueError, match="not within"):
        flowslam.parameter(9, within=(1, 5))


def test_only_a_selected_file_is_run():
    trace = "import pathlib; pathlib.Path(__file__).with_suffix('.ran').touch()\n"
    written("folder/faulty.py", trace + FAULTY)
    written("folder/other.py", trace + FAULTY.replace('"faulty"', '"other"'))
    written("folder/train.py", trace)
    written("folder/broken.py", trace + "def (")
    written("folder/nameless.py", trace + FAULTY.replace('name = "faulty"', ""))
    listing = command("plugins", "list", "--plugin-path", "folder").stdout
    assert all(part in listing for part in ("faulty", "other", "SyntaxError", "needs a line name"))
    assert not list(Path("folder").glob("*.ran"))
    assert (
        flowslam.Config(settings={"uncertainty.plugin": "other"}, plugin_paths="folder")[
            "uncertainty.fault"
        ]
        == "raise"
    )
    assert list(Path("folder").glob("*.ran")) == [Path("folder/other.ran")]


def test_each_plugin_imports_its_own_neighbours():
    for name in ("one", "two"):
        written(f"{name}/settings.py", f"FAULT = '{'nan' if name == 'one' else 'none'}'")
        source = FAULTY.replace('parameter("raise"', "parameter(FAULT")
        written(f"{name}/plugin.py", "from settings import FAULT" + source)
    written("three/plugin.py", "import not_installed" + FAULTY)

    def fault(folder):
        return flowslam.Config(settings={"uncertainty.plugin": "faulty"}, plugin_paths=folder)[
            "uncertainty.fault"
        ]

    assert (fault("one"), fault("two")) == ("nan", "none")
    with pytest.raises(flowslam.InputError, match="three/plugin.py: ModuleNotFoundError"):
        fault("three")


@pytest.mark.parametrize("executor", ["local", "slurm"])
def test_a_study_runs_again_the_cells_of_an_edited_plugin(executor, clip):
    # A stand-in for Slurm, whose tasks have none of this process's environment.
    sbatch = """#!/bin/sh
for script; do :; done
for task in $(seq 0 $(echo "$@" | sed 's/.*--array=0-\\([0-9]*\\).*/\\1/')); do
  env -i SLURM_ARRAY_TASK_ID=$task /bin/sh "$script"
done"""
    Path(written("bin/sbatch", sbatch)).chmod(0o755)
    environment = {**os.environ, "PATH": f"{Path('bin').absolute()}:{os.environ['PATH']}"}
    command("plugins", "new", "uncertainty", "mine", "--python")
    plugin = Path("mine/plugin.py")
    plugin.write_text("import neighbour\n" + plugin.read_text())
    written("mine/neighbour.py", "")
    variants = "{base: {}, mine: {config: mine/config.yaml}}"
    written(
        "study.yaml",
        f"config: kitti\nsequences: [{{input: {clip}, frames: '0:3'}}]\nvariants: {variants}",
    )

    def ablate():
        options = ["--plugin-path", "mine", "--executor", executor, "--out", "out"]
        return command("ablate", "study.yaml", *options, env=environment).stderr

    assert "2 to run" in ablate()
    if executor == "local":
        written("mine/plot.py", "unrelated = 1")
        assert "0 to run" in ablate()
        written("mine/neighbour.py", "edited = 1")
    else:
        plugin.write_text(plugin.read_text().replace("0.2 +", "0.3 +"))
    assert "1 to run, 1 reused" in ablate()
    assert "| mine |" in Path("out/results.md").read_text()


def test_the_tutorials_onnx_model_gets_its_row(clip):
    folder = shutil.copytree(SOURCE / "apps/python/examples/onnx-flow", Path("onnx-flow"))
    assert (folder / "plugin.py").read_text() in (SOURCE / "docs/python-plugins.md").read_text()
    command(folder / "make_model.py", program=sys.executable)
    command("plugins", "check", folder / "plugin.py")
    study = folder / "study.yaml"
    study.write_text(study.read_text().replace("simulate: street, length: 130", f"input: {clip}"))
    assert "onnx-flow" in command("ablate", study, "--plugin-path", folder, "--out", "out").stdout
    summary = json.loads(next(Path("out/cells/onnx-flow").rglob("summary.json")).read_text())
    assert summary["lost_frames"] == 0 and summary["score"]["ate_m"] < 0.15
