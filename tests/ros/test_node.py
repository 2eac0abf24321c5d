"""`flowslam ros` against a real rclpy node. No test depends on the machine's speed."""

import os
import re
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import cv2
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.qos import QoSProfile
from robot import (
    COMMAND,
    Robot,
    camera_info,
    fix_messages,
    image_messages,
    imu_messages,
    matrix_of,
    time_of,
    wait_until,
)

import flowslam
from flowslam.ros.poses import pose_of, rotation_vector
from flowslam.ros.robot_frames import FORWARD_CAMERA

FRAMES = 150
# Two images at once are more than Fast DDS carries at best effort.
RELIABLE = QoSProfile(depth=5)
START_S = 1_700_000_000
BASE_FROM_HEAD = pose_of([0.3, 0.1, 0.5], np.array([0, 0.1, 0.2, 1]))
BASE_FROM_CAMERA = BASE_FROM_HEAD @ FORWARD_CAMERA


class Walk:
    def __init__(self, folder):
        self.folder = folder
        self.camera = flowslam.Dataset(folder, find_fixed_parts=False).camera
        self.times_s = START_S + np.loadtxt(folder / "times.txt")
        self.truth = flowslam.read_trajectory(folder / "poses.txt").world_from_camera

    def images(self, name, frames, **options):
        files = sorted((self.folder / name).iterdir())
        return list(image_messages(files[frames], self.times_s[frames], **options))

    def log(self, name):
        rows = np.loadtxt(self.folder / name, delimiter=",", skiprows=1)
        rows[:, 0] += START_S
        return rows

    def frame_of(self, message):
        return np.argmin(abs(self.times_s - time_of(message)))

    def bases(self, messages):
        """The robot's true poses at the stamps of these messages."""
        return self.truth[[self.frame_of(each) for each in messages]] @ np.linalg.inv(
            BASE_FROM_CAMERA
        )


@pytest.fixture(scope="session")
def walk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walk")
    options = f"room --frames {FRAMES} --stereo --rgbd --no-dense-truth --out".split()
    subprocess.run([COMMAND, "simulate", *options, folder], check=True, capture_output=True)
    return Walk(folder)


@pytest.fixture
def robot(walk, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    robot = Robot()
    robot.latch("/camera/camera_info", camera_info(walk.camera))
    robot.mount(("head", "camera_optical", FORWARD_CAMERA), ("base_link", "head", BASE_FROM_HEAD))
    yield robot
    robot.close()


def in_step(robot, last_topic):
    """Sends the next frame once this one's pose has come, or a second after it."""

    def wait(topic, time_s):
        def is_posed():
            latest = robot.heard["odometry"][-1:] + robot.heard["unscaled"][-1:]
            return any(time_of(pose) == time_s for pose in latest)

        deadline = time.monotonic() + (1 if topic == last_topic else 0.001)
        wait_until(lambda: is_posed() or time.monotonic() > deadline, "a pose")

    return wait


def from_first(poses):
    return np.linalg.inv(poses[0]) @ poses


def odometry_errors(robot, walk):
    """The largest of the distance and of the angle, with the first pose as the origin."""
    heard = robot.heard["odometry"]
    poses = np.array([matrix_of(each.pose.pose) for each in heard])
    errors = np.linalg.inv(from_first(walk.bases(heard))) @ from_first(poses)
    angles = [np.linalg.norm(rotation_vector(error)) for error in errors]
    return np.linalg.norm(errors[:, :3, 3], axis=1).max(), np.degrees(max(angles))


def transforms(robot, child):
    links = (link for message in robot.heard["tf"] for link in message.transforms)
    return [link for link in links if link.child_frame_id == child]


def test_depth_gives_odometry_transforms_points_and_a_map(robot, walk):
    frames = slice(0, 90, 2)
    arguments = "--topic /camera/image --depth /camera/depth --save-map room.flowslam".split()
    with robot.running(*arguments):
        assert not robot.save_map().success
        topics = {
            "/camera/image": walk.images("image_0", frames),
            "/camera/depth": walk.images("sensor_depth", frames),
        }
        robot.play(topics, in_step(robot, "/camera/depth"), RELIABLE)
        health = robot.next_health()
        wait_until(lambda: robot.heard["path"], "the path")
        saved = robot.save_map()
        assert saved.success and "in metres" in saved.message
        assert Path("room.flowslam").exists()
    assert (health.level, health.message) == (DiagnosticStatus.OK, "tracking")

    odometry = robot.heard["odometry"]
    assert len(odometry) >= 40
    assert (odometry[0].header.frame_id, odometry[0].child_frame_id) == ("odom", "base_link")
    distance_m, angle_deg = odometry_errors(robot, walk)
    assert distance_m < 0.03 and angle_deg < 0.7
    sigmas_m = [np.sqrt(each.pose.covariance[[0, 7, 14]].sum()) for each in odometry]
    assert sigmas_m[0] < sigmas_m[-1] < 0.1

    truth = walk.bases(odometry)
    steps = np.linalg.inv(truth[1:]) @ truth[:-1]
    velocities = -steps[:, :3, 3] / np.diff([time_of(each) for each in odometry])[:, np.newaxis]
    twists = [each.twist.twist.linear for each in odometry[1:]]
    errors = [[v.x, v.y, v.z] for v in twists] - velocities
    assert np.linalg.norm(errors.mean(axis=0)) < 0.05 * np.linalg.norm(velocities.mean(axis=0))
    variances = [each.twist.covariance[[0, 7, 14]] for each in odometry[1:]]
    assert np.mean(errors**2 < 9 * np.array(variances)) > 0.8

    link = transforms(robot, "base_link")[-1]
    assert (link.header.frame_id, link.header.stamp) == ("odom", odometry[-1].header.stamp)
    np.testing.assert_allclose(matrix_of(link.transform), matrix_of(odometry[-1].pose.pose))
    assert transforms(robot, "odom")[-1].header.frame_id == "map"
    assert robot.heard["path"][-1].header.frame_id == "odom"
    assert len(robot.heard["path"][-1].poses) > 5

    cloud = robot.heard["points"][-1]
    assert [field.name for field in cloud.fields] == ["x", "y", "z", "sigma"]
    assert cloud.header.frame_id == "camera_optical"
    points = np.frombuffer(cloud.data, np.float32).reshape(cloud.width, 4)
    file = sorted((walk.folder / "sensor_depth").iterdir())[walk.frame_of(cloud)]
    columns, rows = walk.camera.project(points[:, :3]).round().astype(int).T
    misses_m = abs(cv2.imread(str(file), cv2.IMREAD_UNCHANGED)[rows, columns] / 1000 - points[:, 2])
    assert len(points) > 3000 and np.median(misses_m) < 0.03
    assert np.mean(misses_m < 3 * points[:, 3]) > 0.8


def test_a_camera_alone_claims_no_metres_until_it_is_in_a_metric_map(robot, walk):
    run = [COMMAND, "run", walk.folder, "--depth", "auto", "--frames", "0:120:2", "--save-map"]
    subprocess.run(run, check=True, capture_output=True)
    topics = {
        "/camera/image/compressed": walk.images("image_0", slice(41, 121, 2), compressed=True)
    }
    arguments = "--ros-args -r image:=/camera/image/compressed".split()
    with robot.running(*arguments):
        robot.play(topics, in_step(robot, "/camera/image/compressed"))
        health = robot.next_health()
    assert health.level == DiagnosticStatus.WARN and "not metres" in health.message
    assert len(robot.heard["unscaled"]) >= 35
    assert not any(robot.heard[name] for name in ("odometry", "tf", "points", "path"))

    wait_until(lambda: not robot.node.count_publishers("/flowslam/odometry"), "the node to go")
    with robot.running("--map", "out/map.flowslam", *arguments):
        robot.play(topics, in_step(robot, "/camera/image/compressed"))
    assert len(robot.heard["odometry"]) >= 20
    assert odometry_errors(robot, walk)[0] < 0.1
    map_from_odom, odom_from_base = (
        transforms(robot, child)[-1] for child in ("odom", "base_link")
    )
    in_map = matrix_of(map_from_odom.transform) @ matrix_of(odom_from_base.transform)
    true = BASE_FROM_CAMERA @ np.linalg.inv(walk.truth[0]) @ walk.bases([odom_from_base])[0]
    # The map's frame is level, so only the distance is known beforehand.
    assert np.linalg.norm(in_map[:3, 3]) == pytest.approx(np.linalg.norm(true[:3, 3]), abs=0.05)


def test_an_imu_gives_metres_and_a_level_odom(robot, walk):
    samples = walk.log("imu.csv")
    topics = {
        "/camera/image": walk.images("image_0", slice(0, FRAMES, 2)),
        "/imu": list(imu_messages(samples)),
        "/fix": list(fix_messages(walk.log("gps.csv"))),
    }
    with robot.running(*"--topic /camera/image --imu imu --gps fix --save-map m".split()):
        robot.play(topics, in_step(robot, "/camera/image"))
    assert Path("m").exists()
    odometry = robot.heard["odometry"]
    assert robot.heard["unscaled"] and len(odometry) >= 15
    assert time_of(robot.heard["unscaled"][-1]) < time_of(odometry[0])
    distance_m, angle_deg = odometry_errors(robot, walk)
    assert distance_m < 0.1 and angle_deg < 1

    result = flowslam.run(walk.folder, "out", imu="auto", frames="::2").result
    up_in_base = walk.bases(odometry[-1:])[0][:3, :3].T @ walk.truth[0][:3, :3] @ result.up
    assert matrix_of(odometry[-1].pose.pose)[2, :3] @ up_in_base > np.cos(np.radians(2))


def test_a_second_camera_gives_metres(robot, walk):
    robot.latch("/right/camera_info", camera_info(walk.camera, baseline_m=0.11))
    frames = slice(0, 60, 3)
    topics = {
        "/camera/image_rect": walk.images("image_0", frames),
        "/right/image_rect": walk.images("image_1", frames),
    }
    with robot.running(*"--topic /camera/image_rect --right /right/image_rect --tf false".split()):
        robot.play(topics, in_step(robot, "/right/image_rect"), RELIABLE)
    assert len(robot.heard["odometry"]) >= 15 and not robot.heard["tf"]
    assert odometry_errors(robot, walk)[0] < 0.03


def test_frames_are_dropped_while_a_slow_plugin_of_python_works(robot, walk):
    Path("slow.py").write_text(
        "import time, flowslam\n"
        "class Slow(flowslam.Masker):\n"
        "    '''Takes its time.'''\n"
        "    name = 'slow'\n"
        "    def mask(self, request):\n"
        "        time.sleep(0.3)\n"
        "        return flowslam.MaskResult()\n"
    )
    images = walk.images("image_0", slice(0, 90))
    with robot.running(
        *"--topic /camera/image --plugin-path slow.py --set mask.plugin=slow".split()
    ):
        robot.play({"/camera/image": images})
        wait_until(
            lambda: any(time_of(each) > time_of(images[-4]) for each in robot.heard["unscaled"]),
            "the last frame's pose",
        )
        values = {each.key: each.value for each in robot.next_health().values}
    assert int(values["frames_tracked"]) <= 12 < int(values["frames_received"])


def test_the_node_says_what_it_waits_for(robot, walk):
    robot.latch("/other/image", walk.images("image_0", slice(1))[0])
    with robot.running("--topic", "/camera/image", "--camera-info", "/wrong"):
        wait_until(lambda: "could be /other/image" in robot.next_health().message, "the advice")
        robot.play({"/camera/image": walk.images("image_0", slice(10))})
        wait_until(lambda: "no CameraInfo has come on /wrong" in robot.next_health().message, "it")


def test_a_bad_image_ends_the_node_with_its_cause(robot, walk, capfd):
    images = walk.images("image_0", slice(10))
    for image in images:
        image.encoding = "sepia"
    process = subprocess.Popen([COMMAND, "ros", "--topic", "/camera/image"])
    try:
        robot.play({"/camera/image": images})
        assert process.wait(60) == 2
    finally:
        process.kill()
    assert re.search("error: .*/camera/image.*sepia", capfd.readouterr().err)


def test_the_ament_package_starts_the_node_with_its_launch_files_arguments(robot, walk):
    """PyPI has no `launch`, so this fills the file's variables in itself."""
    prefix = next(
        path
        for path in map(Path, os.environ["AMENT_PREFIX_PATH"].split(":"))
        if (path / "share/ament_index/resource_index/packages/flowslam_ros").exists()
    )
    launch = ElementTree.parse(prefix / "share/flowslam_ros/launch/flowslam.launch.xml")
    values = {each.get("name"): each.get("default") for each in launch.iter("arg")}
    values["topic"] = "/camera/image"
    node = launch.find("node")
    words = re.sub(r"\$\(var (\w+)\)", lambda name: values[name[1]], node.get("args")).split()
    program = prefix / "lib" / node.get("pkg") / node.get("exec")
    with robot.running(*words, "--ros-args", "-r", "__node:=flowslam", command=[program]):
        topics = {"/camera/image": walk.images("image_0", slice(0, 16, 2))}
        robot.play(topics, in_step(robot, "/camera/image"))
    assert len(robot.heard["unscaled"]) >= 4
