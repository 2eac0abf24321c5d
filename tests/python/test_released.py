"""What users wrote against a release works with every later one."""

import shutil
import sys

import pytest
from commands import SOURCE, command, lines_of

import flowslam

RELEASED = SOURCE / "tests/released"


def released(pattern):
    return [
        pytest.param(path, id=str(path.relative_to(RELEASED)))
        for path in sorted(RELEASED.glob(pattern))
    ]


@pytest.mark.parametrize("scaffold", released("*/py-*"))
def test_a_released_scaffold_passes_its_check_and_tracks(scaffold, clip):
    assert "pass  degenerate-input" in command("plugins", "check", scaffold / "plugin.py").stdout
    run = flowslam.run(
        clip, "out", flowslam.Config(scaffold / "config.yaml", plugin_paths=scaffold)
    )
    assert run.summary["plugins"][scaffold.name.removeprefix("py-")]["name"] == scaffold.name
    assert run.summary["lost_frames"] == 0 and run.summary["score"]["ate_m"] < 0.15


@pytest.mark.parametrize("scaffold", released("*/py-uncertainty"))
def test_a_released_study_runs(scaffold):
    shutil.copytree(scaffold, "mine")
    command("ablate", "mine/study.yaml", "--plugin-path", "mine", "--out", "study")
    variants = [row.split(",")[1] for row in lines_of("study/results.csv")[1:]]
    assert set(variants) == {"the default", scaffold.name}


@pytest.mark.parametrize("script", released("*/script.py"))
def test_a_released_script_runs(script, clip):
    assert command(script, clip, program=sys.executable).stdout == "the script works\n"
