import os
from pathlib import Path

from commands import COMMAND, command, lines_of


def test_a_recording_has_every_part_and_leaves_the_poses_alone(clip, native_run):
    command("run", clip, "--config", "kitti", "--view", "out/run.rrd")
    assert lines_of("out/trajectory.kitti.txt") == lines_of(native_run / "trajectory.kitti.txt")
    printed = command("rrd", "print", "out/run.rrd", program=COMMAND.with_name("rerun")).stdout
    for entity in (
        "world/camera/frame",
        "flow",
        "uncertainty",
        "world/live/path/0",
        "world/live/map/3",
        "world/final/path",
        "world/final/map",
    ):
        assert f"/{entity} " in printed
    assert "--force" in command("run", clip, "--view", "out/run.rrd", "--out", "b", code=2).stderr


def test_a_window_without_a_display_is_refused_before_the_run(clip):
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    assert "--view FILE.rrd" in command("run", "--view", clip, code=2, env=environment).stderr
    assert not Path("out").exists()
