"""The parts of the ROS 2 node that need no ROS. tests/ros has the node itself."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from commands import NATIVE_COMMAND, command

import flowslam
from flowslam.ros.health import Health
from flowslam.ros.inbox import Inbox
from flowslam.ros.poses import levelling, pose_of, quaternion_xyzw, rotation_vector
from flowslam.ros.robot_frames import FORWARD_CAMERA, RobotFrames, StaticTransforms


def message(time_ms, **fields):
    stamp = SimpleNamespace(sec=0, nanosec=time_ms * 10**6)
    return SimpleNamespace(header=SimpleNamespace(stamp=stamp), **fields)


@pytest.fixture(scope="module")
def ahead(camera, images):
    """The result of a camera that has gone so far straight ahead."""
    first = flowslam.Pipeline("kitti", camera).process(images[0])

    def result(distance, **fields):
        pose = pose_of([0, 0, distance], np.array([0, 0, 0, 1.0]))
        usual = {"status": "small-motion", "metric": True, "placed": True}
        return replace(first, world_from_camera=pose, **{**usual, **fields})

    return result


def test_rotations_convert_as_in_opencv():
    random = np.random.default_rng(1)
    for angle in (0, 1e-7, 0.3, 2, np.pi - 1e-6):
        axis = random.normal(size=3)
        vector = angle * axis / np.linalg.norm(axis)
        pose = np.eye(4)
        pose[:3, :3] = cv2.Rodrigues(vector)[0]
        np.testing.assert_allclose(rotation_vector(pose), vector, atol=1e-9)
        np.testing.assert_allclose(pose_of(np.zeros(3), quaternion_xyzw(pose)), pose, atol=1e-9)
    for up in (random.normal(size=3), np.array([0, 0, -1.0]), np.array([0, 0, 1.0])):
        np.testing.assert_allclose(
            levelling(up)[:3, :3] @ up, [0, 0, np.linalg.norm(up)], atol=1e-9
        )


def test_odom_starts_level_once_there_are_metres(ahead):
    frames = RobotFrames(FORWARD_CAMERA, None)
    frames.advance(ahead(7, metric=False), 0)
    assert frames.state_of(ahead(8, metric=False), 1) is None
    climbing = np.array([0, -0.8, 0.6])
    frames.advance(ahead(9, up=climbing), 2)
    state = frames.state_of(ahead(10, metres_sigma=0.1), 2.5)
    np.testing.assert_allclose(state.odom_from_base[:3, 3], [0.8, 0, 0.6], atol=1e-9)
    np.testing.assert_allclose(state.twist, [2, 0, 0, 0, 0, 0], atol=1e-9)
    assert np.trace(state.pose_covariance) == pytest.approx(0.1**2)
    np.testing.assert_allclose(
        (state.map_from_odom @ state.odom_from_base)[:3, 3], [8, 0, 6], atol=1e-9
    )
    assert frames.state_of(ahead(10, status="lost"), 3) is None
    assert frames.state_of(ahead(10, metric=False), 3) is None


def test_an_error_of_heading_makes_later_positions_unsure(ahead):
    frames = RobotFrames(FORWARD_CAMERA, None)
    frames.advance(ahead(0), 0)
    frames.advance(ahead(1, keyframe=1, covariance=np.diag([0, 0, 0, 0, 0.01**2, 0])), 1)
    variances = np.diag(frames.state_of(ahead(11, keyframe=1), 2).pose_covariance)
    np.testing.assert_allclose(variances, [0, 0.1**2, 0, 0, 0, 0.01**2], atol=1e-12)


@pytest.mark.parametrize("map_is_metric", [True, False])
def test_a_maps_scale_never_enters_a_transform(ahead, map_is_metric):
    frames = RobotFrames(FORWARD_CAMERA, flowslam.MapFrame(map_is_metric, None))
    given = {"map_from_odometry": flowslam.Similarity(scale=3), "metric": not map_is_metric}
    unit_m = 3 if map_is_metric else 1
    frames.advance(ahead(1, **given), 0)
    state = frames.state_of(ahead(2, **given), 1)
    assert state.odom_from_base[0, 3] == pytest.approx(unit_m)
    assert (state.map_from_odom @ state.odom_from_base)[0, 3] == pytest.approx(2 * unit_m)


def test_static_transforms_join_two_branches():
    tree = StaticTransforms()
    wheel, mast = (pose_of([1, 2, z], np.array([0, 0, z, 1.0])) for z in (1, 3))
    tree.add("/chassis", "base_link", wheel)
    tree.add("chassis", "mast", mast)
    tree.add("mast", "optical", FORWARD_CAMERA)
    expected = np.linalg.inv(wheel) @ mast @ FORWARD_CAMERA
    np.testing.assert_allclose(tree.between("base_link", "optical"), expected, atol=1e-12)
    assert tree.between("base_link", "elsewhere") is None


def test_the_inbox_gives_the_newest_whole_frame_and_every_reading():
    inbox = Inbox("image", "depth")
    for time_ms in (0, 50, 100):
        inbox.add_imu(message(time_ms))
        inbox.add_image(message(time_ms))
    inbox.add_partner(message(2))
    inbox.add_partner(late := message(52))
    moment = inbox.take()
    assert (moment.index, moment.images["depth"], len(moment.imu)) == (1, late, 3)
    for time_ms in (150, 200, 250, 300):
        inbox.add_image(message(time_ms))
    moment = inbox.take()
    assert (moment.index, list(moment.images), moment.imu) == (6, ["image"], [])
    inbox.close()
    assert inbox.take() is None


def test_health_remembers_a_gap(ahead):
    health = Health()
    levels = []
    for status in ["tracked", "lost", "tracked"] + ["lost"] * 6 + ["tracked"]:
        health.add(ahead(0, status=status), True, 0.01, now_s=0)
        levels.append(health.summary(now_s=1)[0])
    assert levels == ["OK", "ERROR", "OK"] + ["ERROR"] * 6 + ["WARN"]
    assert health.values(received=12)["frames_posed"] == "3"
    assert health.summary(now_s=5)[1].startswith("no frame")


def test_messages_give_the_frames_of_a_dataset(clip, images):
    Path("lens.txt").write_text("700 700 620 187 -0.2 0.05 0 0\n")
    config = flowslam.Config("kitti", {"input.calib": "lens.txt", "input.topic": "/image"})
    height, width = images[0].shape
    layout = {"width": width, "height": height, "step": width, "is_bigendian": 0}
    raw = [message(i, data=each, encoding="mono8", **layout) for i, each in enumerate(images)]
    reader = flowslam.MessageReader(config, {"/image": raw[0]}, {})
    dataset = flowslam.Dataset(clip, "kitti", calib="lens.txt", frames="1:", find_fixed_parts=False)
    assert reader.camera == dataset.camera
    for expected, each in zip(dataset, raw[1:], strict=True):
        assert np.array_equal(reader.read({"/image": each})[0].grey, expected.grey)
    with pytest.warns(UserWarning, match="/image.*unreadable"):
        assert reader.read({"/image": message(99, data=b"junk", format="jpeg")})[0].grey.size == 0


def test_a_pose_is_given_early_and_changes_no_result(camera, images):
    unwatched, pipeline = flowslam.Pipeline("kitti", camera), flowslam.Pipeline("kitti", camera)
    early = []
    for image in images:
        result = pipeline.process(image, on_pose=early.append)
        assert np.array_equal(result.world_from_camera, unwatched.process(image).world_from_camera)
        np.testing.assert_allclose(early[-1].world_from_camera, result.world_from_camera, atol=0.02)
    assert len(early) == len(images)
    assert early[-1].status == "small-motion", "sparse matches should have posed it first"
    assert result.status == "tracked"
    with pytest.raises(ZeroDivisionError):
        pipeline.process(images[-1], on_pose=lambda _: 1 / 0)


def test_the_command_says_what_it_lacks():
    assert "--save-map" in command("ros", "--help").stdout
    assert "setup.bash" in command("ros", code=2).stderr
    assert "flowslam ros --help" in command("ros", "--imus", "x", code=2).stderr
    Path("old").touch()
    assert "--force" in command("ros", "--save-map", "old", code=2).stderr
    assert "pip install" in command("ros", code=2, program=NATIVE_COMMAND).stderr
