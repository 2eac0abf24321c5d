"""wheel_in_debian_11.py FOLDER ENTER NATIVE: a portable wheel, as a user of a bare system has it.

`bash ENTER COMMAND...` runs a command in that system. FOLDER is in both, with wheels/ and an empty
env/. NATIVE is the command of this system's own build, for comparison.
"""

import itertools
import json
import os
import re
import shlex
import statistics
import subprocess
import sys
import time
from pathlib import Path

FOLDER, ENTER, NATIVE = map(Path, sys.argv[1:])
BIN = FOLDER / "env/bin"
DATA = os.environ.get("FLOWSLAM_TEST_DATA")
PAIRS = 7


def here(*words, **options):
    done = subprocess.run(words, capture_output=True, text=True, cwd=FOLDER, **options)
    assert done.returncode == 0, f"{words}\n{done.stdout}{done.stderr}"
    return done.stdout


def there(*words):
    return here("bash", ENTER, "env", "-i", f"--chdir={FOLDER}", "PATH=/usr/bin:/bin", *words)


def seconds(run, *words):
    start = time.monotonic()
    run(*words)
    return time.monotonic() - start


def summary(name):
    return json.loads((FOLDER / name / "summary.json").read_text())


def check_libraries():
    """Without Python, whose own libraries could hide a missing one."""
    package = next(FOLDER.glob("env/lib/*/site-packages/flowslam"))
    listing = there("ldd", *package.glob("**/*.so*"))
    assert "not found" not in listing, listing
    of_system = set(re.findall(r"(\S+?)\.so\S* => /(?:usr/)?lib", listing))
    assert of_system <= {
        f"lib{name}" for name in "c m mvec dl rt util pthread resolv gcc_s".split()
    }
    notices = next(package.parent.glob("flowslam-*.dist-info/licenses/bundled"))
    assert all(any((notices / name).iterdir()) for name in ("ffmpeg", "libopencv", "eigen"))


def check_video_and_python():
    here(
        "ffmpeg", *"-i street/image_0/%06d.png -vf crop=1232:368:0:0 -pix_fmt yuv420p v.mp4".split()
    )
    there(BIN / "flowslam", *"run v.mp4 --fov 81 --video panels.mp4 --out video".split())
    assert summary("video")["lost_frames"] == 0 and (FOLDER / "panels.mp4").stat().st_size > 10000
    there(BIN / "flowslam", *"plugins new flow mine --python".split())
    there(BIN / "flowslam", *"plugins check mine/plugin.py".split())
    # PyTorch and ROS offer the system's C++ library to all that is loaded later.
    offer = "import ctypes; ctypes.CDLL('libstdc++.so.6', ctypes.RTLD_GLOBAL)"
    for imports in itertools.permutations(("import cv2", "import flowslam", offer)):
        script = f"""{"; ".join(imports)}
video = cv2.VideoCapture("v.mp4")
assert flowslam.flow(video.read()[1], video.read()[1]).valid.mean() > 0.3"""
        there(BIN / "python", "-c", script)


def check_scaffold():
    """It is built here, by the printed commands, and must then work there too."""
    steps = here(BIN / "flowslam", *"plugins new solver idea".split())
    commands = [shlex.split(line) for line in steps.splitlines() if line.startswith("  pixi ")]
    assert len(commands) == 3, steps
    for words in commands:
        here(*words)
    (FOLDER / "idea/.pixi").rename(FOLDER / "idea/hidden")
    there(BIN / "flowslam", *"plugins check idea/build/idea.so".split())


def compare_runs():
    sequence = Path(DATA, "kitti/sequences/04") if DATA else FOLDER / "street"
    run = ("run", sequence, "--config", "kitti", "--force", "--out")
    entering_s = seconds(there, "true")
    ratios = [
        (seconds(there, BIN / "flowslam", *run, "wheel") - entering_s)
        / seconds(here, NATIVE, *run, "native")
        for _ in range(PAIRS)
    ]
    drifts = [summary(name)["score"]["t_rel_percent"] for name in ("wheel", "native")]
    assert abs(drifts[0] - drifts[1]) < 0.05, drifts
    return drifts, ratios


wheel = next(FOLDER.glob("wheels/flowslam-*.whl"))
pip = (BIN / "pip", "install", "--no-index", "--find-links", "wheels")
install_s = seconds(there, *pip, wheel)
there(*pip, "opencv-python-headless")
check_libraries()
there(BIN / "flowslam", *"simulate street --frames 150 --no-dense-truth --out street".split())
check_video_and_python()
check_scaffold()
drifts, ratios = compare_runs()
if DATA:
    print("<!-- table wheel -->")
print(
    "| Size (MB) | Installs in (s) | Drift (%) | Of Debian 12's build | Time, against that |\n"
    "|---|---|---|---|---|\n"
    f"| {wheel.stat().st_size / 1e6:.0f} | {install_s:.0f} | {drifts[0]:.3f} | {drifts[1]:.3f} "
    f"| {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f}) |\n"
)
