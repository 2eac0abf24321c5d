"""The two flowslam commands, and the files that they write."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import flowslam

SOURCE = Path(__file__).parents[2]
COMMAND = Path(sys.executable).with_name("flowslam")
NATIVE_COMMAND = Path(flowslam.__file__).parent / "bin/flowslam"


def command(*arguments, code=0, program=COMMAND, **options):
    done = subprocess.run([program, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == code, done.stdout + done.stderr
    return done


def rows_of(poses):
    """As the command prints them in a KITTI file."""
    return [" ".join(f"{value:.9e}" for value in pose[:3].flat) for pose in np.asarray(poses)]


def lines_of(file):
    return Path(file).read_text().splitlines()
