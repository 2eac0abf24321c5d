import cv2
import pytest
from commands import NATIVE_COMMAND, command

import flowslam


@pytest.fixture(scope="session")
def clip(tmp_path_factory):
    """Eight rendered frames of a drive, in the KITTI layout."""
    folder = tmp_path_factory.mktemp("clip")
    command("simulate", "street", "--frames", "8", "--no-dense-truth", "--out", folder)
    return folder


@pytest.fixture(scope="session")
def images(clip):
    return [cv2.imread(str(file), cv2.IMREAD_UNCHANGED) for file in sorted(clip.glob("image_0/*"))]


@pytest.fixture(scope="session")
def camera(clip, images):
    row = (clip / "calib.txt").read_text().split()
    fx, cx, fy, cy = (float(row[i]) for i in (1, 3, 6, 7))
    return flowslam.Camera(images[0].shape[1], images[0].shape[0], fx, fy, cx, cy)


@pytest.fixture(scope="session")
def native_run(clip, tmp_path_factory):
    """The run folder of the native command on the clip."""
    out = tmp_path_factory.mktemp("native")
    command("run", clip, "--config", "kitti", "--out", out, program=NATIVE_COMMAND)
    return out


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
