import gc
import json
import os
import sqlite3
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest
import zstandard
from bag_writer import CONTAINERS, BagWriter
from commands import command, lines_of

import flowslam

SMALL = flowslam.Camera(96, 64, 80, 81, 47, 31)
BGR = np.dstack([*(np.indices((64, 96)) * 2 + 30), np.full((64, 96), 200)]).astype(np.uint8)
GREY = cv2.cvtColor(BGR, cv2.COLOR_BGR2GRAY)
REAL_BAGS = Path(os.environ.get("FLOWSLAM_TEST_DATA") or "absent").absolute() / "bags"


def small_bag(write_image=None, info=SMALL, topic="/camera/image_raw", **info_options):
    with BagWriter("ros1") as bag:
        bag.camera_info("/camera/camera_info", info, **info_options)
        for time_ns in (10**9, 2 * 10**9):
            if write_image:
                write_image(bag, topic, time_ns)
            else:
                bag.image(topic, time_ns, GREY)
    return bag.path


def write_clip(container, images, camera):
    with BagWriter(container) as bag:
        bag.camera_info("/camera/camera_info", camera)
        for index, image in enumerate(images):
            bag.image("/camera/image_raw", 1_700_000_000_000_000_001 + index * 10**8, image)
    return bag.path


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_bag_gives_the_trajectory_of_its_folder(container, images, camera, native_run):
    command("run", write_clip(container, images, camera), "--config", "kitti")
    assert lines_of("out/trajectory.kitti.txt") == lines_of(native_run / "trajectory.kitti.txt")
    assert lines_of("out/trajectory.tum.txt")[1].startswith("1700000000.100000001 ")


def mosaic(pattern):
    image = np.empty(BGR.shape[:2], np.uint8)
    for place, colour in enumerate(pattern):
        cells = np.s_[place // 2 :: 2, place % 2 :: 2]
        image[cells] = BGR[cells][..., "bgr".index(colour)]
    return image


def yuv(order):
    """BT.601, packed in pairs of pixels, or with "nv" as a plane of Y and one of colour."""
    matrix = np.array([[25, 129, 66], [112, -74, -38], [-18, -94, 112]]) / 256
    y, u, v = np.rint(BGR @ matrix.T + [16, 128, 128]).astype(np.uint8).transpose(2, 0, 1)
    if order.startswith("nv"):
        colours = np.dstack([u, v] if order == "nv12" else [v, u])[::2, ::2]
        return np.vstack([y, colours.reshape(32, 96)])
    colour = np.dstack([u, v])[:, ::2].reshape(64, 96)
    return np.dstack([colour, y] if order == "uyvy" else [y, colour])


def wide(image, order="<"):
    return (image.astype(np.uint16) * 256).astype(f"{order}u2")


ENCODED = {
    "mono8": GREY,
    "8UC1": GREY,
    "mono16": wide(GREY, ">"),
    "16UC1": wide(GREY),
    "bgr8": BGR,
    "rgb8": BGR[..., ::-1],
    "rgb16": wide(BGR[..., ::-1]),
    "bgra8": np.dstack([BGR, GREY]),
    "rgba8": np.dstack([BGR[..., ::-1], GREY]),
    **{f"bayer_{pattern}8": mosaic(pattern) for pattern in ("rggb", "bggr", "gbrg", "grbg")},
    **{f"bayer_{pattern}16": wide(mosaic(pattern)) for pattern in ("rggb", "bggr", "gbrg", "grbg")},
    "yuv422": yuv("uyvy"),
    "yuv422_yuy2": yuv("yuyv"),
    "nv12": yuv("nv12"),
    "nv21": yuv("nv21"),
}


def check_first_frame(bag):
    frame = next(iter(flowslam.Dataset(bag)))
    found, expected = (frame.grey, GREY) if frame.colour is None else (frame.colour, BGR)
    assert np.abs(found.astype(int) - expected).mean() < 2
    return frame


@pytest.mark.parametrize("encoding", ENCODED)
def test_an_encoding_gives_the_picture_back(encoding):
    path = small_bag(
        lambda bag, *at: bag.image(*at, ENCODED[encoding], encoding, size=(64, 96), padding=3)
    )
    assert (check_first_frame(path).colour is None) == (
        encoding.startswith("mono") or "UC1" in encoding
    )


@pytest.mark.parametrize(
    ("format", "extension", "pixels"),
    [
        ("jpg", ".jpg", BGR),
        ("rgb8; png compressed bgr8", ".png", BGR),
        ("bayer_grbg8; png compressed bayer_grbg8", ".png", mosaic("grbg")),
    ],
)
def test_a_compressed_image_gives_the_picture_back(format, extension, pixels):
    data = cv2.imencode(extension, pixels)[1]
    path = small_bag(
        lambda bag, *at: bag.compressed(*at, data, format), topic="/camera/image_raw/compressed"
    )
    assert check_first_frame(path).colour is not None


def test_an_unknown_encoding_is_refused_by_name():
    path = small_bag(lambda bag, *at: bag.image(*at, GREY.astype(np.float32), "32FC1"))
    with pytest.raises(flowslam.InputError, match="'32FC1'.*mono8"):
        flowslam.Dataset(path)


def test_each_topic_has_its_own_calibration_and_one_must_be_chosen():
    with BagWriter("ros2") as bag:
        for side, fx in (("left", 70), ("right", 90)):
            bag.camera_info(f"/{side}/camera_info", replace(SMALL, fx=fx))
            for time_ns in (1, 2):
                bag.image(f"/{side}/image", time_ns, GREY)
    error = command("run", bag.path, code=2).stderr
    assert "--topic:\n  /left/image  (2 of Image)\n  /right/image  (2 of Image)" in error
    assert "no images on /middle" in command("run", bag.path, "--topic", "/middle", code=2).stderr
    assert flowslam.Dataset(bag.path, topic="right/image").camera.fx == 90
    Path("mine.txt").write_text("85 85 47 31")
    assert flowslam.Dataset(bag.path, topic="/left/image", calib="mine.txt").camera.fx == 85


@pytest.mark.parametrize(
    ("info", "own", "other"),
    [
        ("/camera_info", "/image_raw", "/front/image_raw"),
        ("/camera_info", "/image_raw/compressed", "/camera/image_raw"),
        ("/rig/left_camera_info", "/rig/left_image", "/rig/right_image"),
        ("/camera/camera_info", "/camera/rgb/image", "/rear/image"),
        ("/stereo/camera_info", None, "/stereo/left/image"),
    ],
)
def test_a_calibration_is_not_lent_to_another_camera(info, own, other):
    with BagWriter("ros2") as bag:
        bag.camera_info(info, SMALL)
        for topic in (own or "/stereo/right/image", other):
            for time_ns in (1, 2):
                bag.image(topic, time_ns, GREY)
    if own:
        assert flowslam.Dataset(bag.path, topic=own).camera == SMALL
    with pytest.warns(UserWarning) as caught:
        assert flowslam.Dataset(bag.path, topic=other).camera.is_guess
    assert f"no calibration is taken from {info}" in str(caught[0].message)


def test_rectified_images_need_no_model_of_ours():
    rectified = replace(SMALL, fx=75)
    path = small_bag(
        topic="/camera/image_rect", d=(0.5, 0.6), model="double_sphere", rectified=rectified
    )
    assert flowslam.Dataset(path).camera == rectified


def test_times_go_on_when_the_clock_steps_back():
    with BagWriter("ros2") as bag:
        bag.camera_info("/camera_info", SMALL)
        for tenths in (100, 101, 102, 53, 54, 56, 55, 57):
            bag.image("/image", tenths * 10**8, GREY)
    # The frames are blank, so the run fails, but it keeps their times.
    assert "step back by 4.9 s at frame 3" in command("run", bag.path, code=1).stderr
    times = [float(line.split()[0]) for line in lines_of("out/trajectory.tum.txt")]
    assert times == pytest.approx([10, 10.1, 10.2, 10.3, 10.4, 10.6, 10.6, 10.7])


def test_compressed_video_is_refused_by_its_format():
    path = small_bag(lambda bag, *at: bag.compressed(*at, np.zeros(9, np.uint8), "h264"))
    with pytest.raises(flowslam.InputError, match="frame 0 .* 'h264'"):
        flowslam.Dataset(path)


def test_a_bag_of_compressed_messages_is_read_without_its_folder(images, camera):
    file = next(write_clip("ros2", images[:3], camera).glob("*.db3"))
    database = sqlite3.connect(file)
    database.create_function("pack", 1, zstandard.compress)
    with database:
        database.execute("UPDATE messages SET data = pack(data)")
    database.close()
    assert np.array_equal([frame.grey for frame in flowslam.Dataset(file)], images[:3])


def test_a_compressed_bag_is_unpacked_once(images, camera, monkeypatch):
    folder = write_clip("ros2", images[:3], camera)
    file = next(folder.glob("*.db3"))
    file.with_suffix(".db3.zstd").write_bytes(zstandard.compress(file.read_bytes()))
    file.unlink()
    Path("tmp").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(Path("tmp").absolute()))
    for path in (folder, file.with_suffix(".db3.zstd")):
        dataset = flowslam.Dataset(path)
        copies = list(Path("tmp").glob("*/*.db3"))
        assert len(copies) == 1
        for frame, image in zip(dataset, images[:3], strict=True):
            assert np.array_equal(frame.grey, image)
            assert list(Path("tmp").glob("*/*.db3")) == copies
        del dataset
        gc.collect()
        assert not list(Path("tmp").iterdir())


def test_a_calibration_has_its_model_binning_and_region():
    sensor = flowslam.Camera(400, 300, 160, 162, 114.5, 92.5)
    path = small_bag(
        info=sensor, d=(0.1, 0, 0, 0), model="equidistant", binning=2, roi=(20, 30, 128, 192)
    )
    found = flowslam.run(path).summary["camera"]
    assert (
        flowslam.Camera(*(found[key] for key in ("width", "height", "fx", "fy", "cx", "cy")))
        == SMALL
    )
    assert (found["model"], found["distortion"]) == ("fisheye", [0.1, 0, 0, 0])


def test_rectified_images_are_not_undistorted_again():
    rectified = replace(SMALL, fx=75)
    path = small_bag(topic="/camera/image_rect", d=(-0.2, 0, 0, 0, 0), rectified=rectified)
    assert flowslam.Dataset(path).camera == rectified


def test_missing_times_and_a_blank_calibration_are_warned_of():
    path = small_bag(
        lambda bag, topic, _: bag.image(topic, 0, GREY), info=replace(SMALL, fx=0, fy=0)
    )
    with pytest.warns(UserWarning) as caught:
        first, second = flowslam.Dataset(path)
    assert second.time_s - first.time_s == pytest.approx(0.007, abs=1e-6)
    assert "stand still" in str(caught[0].message) and "never calibrated" in str(caught[1].message)


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_bag_that_is_cut_short_is_refused(container, images, camera):
    path = write_clip(container, images, camera)
    file = path if path.is_file() else next(path.glob("*.db3"))
    os.truncate(file, file.stat().st_size // 2)
    with pytest.raises(flowslam.InputError, match="damaged or unfinished.*reindex"):
        flowslam.Dataset(path)


def test_damage_in_the_middle_keeps_the_poses_before_it():
    with BagWriter("ros1") as bag:
        bag.camera_info("/camera_info", SMALL)
        for index in range(14):
            bag.image("/image", index, GREY, "8UC1" if index == 12 else "mono8")
    bag.path.write_bytes(bag.path.read_bytes().replace(b"\4\0\0\0008UC1", b"\4\0\0\1778UC1"))
    assert "damaged" in command("run", bag.path, code=1).stderr
    summary = json.loads(Path("out/summary.json").read_text())
    assert (summary["outcome"], summary["frames"]) == ("truncated", 12)


def test_a_study_reads_a_bag(images, camera):
    sequence = f"{{input: {write_clip('ros2', images[:3], camera)}, topic: /camera/image_raw}}"
    Path("study.yaml").write_text(f"config: kitti\nsequences: [{sequence}]")
    assert "0/1" in command("ablate", "study.yaml").stdout


@pytest.mark.skipif(not REAL_BAGS.exists(), reason="FLOWSLAM_TEST_DATA is not set")
@pytest.mark.filterwarnings("ignore:the motion does not determine")
def test_the_files_of_the_real_tools_are_read():
    run = flowslam.run(REAL_BAGS / "tiny_svo.bag")
    assert (run.summary["frames"], run.summary["lost_frames"]) == (10, 0)
    assert run.summary["camera"]["fx"] == pytest.approx(414.536, abs=1e-3)
    assert lines_of("out/trajectory.tum.txt")[0].startswith("1363639135.456904576 ")

    bag, mcap = (
        list(flowslam.Dataset(REAL_BAGS / name, topic="/dvs/image_raw"))
        for name in ("tiny.bag", "tiny_ros1profile.mcap")
    )
    assert len(bag) == 4 and bag[0].grey[0, :3].tolist() == [56, 52, 63]
    assert np.array_equal([frame.grey for frame in bag], [frame.grey for frame in mcap])
    for name, cause in [
        ("no_images.db3", "no images.*/turtle1/pose"),
        ("no_images.mcap", "no images.*/fluid_pressure"),
        ("aruco_images.bag", "has 1 readable frames"),
        ("ros2_images_2x2", "is 2x2"),
    ]:
        with pytest.raises(flowslam.InputError, match=cause):
            flowslam.run(REAL_BAGS / name, "other")
