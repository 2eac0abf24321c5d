import inspect
import os
import shutil
import sys
from pathlib import Path

import pytest
from commands import NATIVE_COMMAND, SOURCE, command

import flowslam

PACKAGE = Path(flowslam.__file__).parent


def test_the_installed_package_is_tested_and_has_the_native_version():
    assert not PACKAGE.is_relative_to(SOURCE)
    native = command("--version", program=NATIVE_COMMAND).stdout
    assert command("--version").stdout == native == f"flowslam {flowslam.__version__}\n"


def test_everything_public_has_a_docstring_and_types():
    assert (PACKAGE / "py.typed").exists() and (PACKAGE / "_native.pyi").exists()
    for name in set(flowslam.__all__) - {"LARGEST_SIGMA_PX"}:
        thing = getattr(flowslam, name)
        assert thing.__doc__ and not thing.__doc__.startswith(f"{name}("), name
        for member_name, member in vars(thing).items() if inspect.isclass(thing) else ():
            assert member_name[0] == "_" or not inspect.isfunction(member) or member.__doc__


@pytest.mark.parametrize("imports", ["cv2, flowslam", "flowslam, cv2"])
def test_it_shares_a_process_with_opencv_from_pypi(clip, imports):
    script = f"""
import {imports}
first, second = (cv2.imread("{clip}/image_0/00000%d.png" % i, 0)[-128:, :256] for i in (0, 1))
assert flowslam.flow(first, second).valid.mean() > 0.3
assert cv2.DISOpticalFlow_create().calc(first.copy(), second.copy(), None).shape == (128, 256, 2)
"""
    command("-c", script, program=sys.executable)


@pytest.mark.skipif("FLOWSLAM_IN_PIXI" in os.environ, reason="pixi has no Debian packages")
def test_a_missing_library_is_named_by_its_debian_package():
    table = shutil.copytree(PACKAGE, Path("flowslam")) / "debian-packages.txt"
    assert "libavcodec" in table.read_text()
    table.write_text(table.read_text() + "libabsent.so.1 libabsent1\n")
    error = command("-c", "import flowslam", program=sys.executable, code=1).stderr
    assert error.endswith("sudo apt install libabsent1\n")


def test_the_build_names_every_missing_debian_package():
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("Python", "Ceres", "hwy")]
    error = command(
        "-S", SOURCE / "apps/python", "-B", "build", *hidden, program="cmake", code=1
    ).stderr
    assert "sudo apt install python3-dev libceres-dev libhwy-dev\n" in error


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [("rosbags", ["drive.bag"], "ros"), ("rerun", ["drive.bag", "--view", "a.rrd"], "view")],
)
def test_a_missing_extra_is_named(module, arguments, extra):
    Path("drive.bag").write_text("#ROSBAG V2.0\n")
    script = (
        f"import sys, flowslam.__main__ as m; sys.modules['{module}'] = None; sys.exit(m.main())"
    )
    error = command("-c", script, "run", *arguments, program=sys.executable, code=2).stderr
    assert f"pip install 'flowslam[{extra}]'" in error and "Traceback" not in error
