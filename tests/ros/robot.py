"""A real rclpy node that plays a sequence as a robot would, and keeps what flowslam publishes."""

import array
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import defaultdict
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import rclpy
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, TransformStamped, Vector3
from nav_msgs import msg as nav_msgs
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, CompressedImage, Image, Imu, NavSatFix, PointCloud2
from std_msgs.msg import Header
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

from flowslam.ros.poses import pose_of, quaternion_xyzw

COMMAND = Path(sys.executable).with_name("flowslam")
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
OUTPUTS = {
    "odometry": (nav_msgs.Odometry, "/flowslam/odometry", 1000),
    "unscaled": (PoseStamped, "/flowslam/unscaled_pose", 1000),
    "tf": (TFMessage, "/tf", 1000),
    "path": (nav_msgs.Path, "/flowslam/path", 1),
    "points": (PointCloud2, "/flowslam/points", qos_profile_sensor_data),
    "diagnostics": (DiagnosticArray, "/diagnostics", 100),
}

if [name for _, name in socket.if_nameindex()] != ["lo"]:
    raise RuntimeError("DDS announces itself on every interface; run this through isolated.sh")


def header(time_s, frame="camera_optical"):
    seconds, nanoseconds = divmod(round(time_s * 1e9), 10**9)
    return Header(stamp=Time(sec=seconds, nanosec=nanoseconds), frame_id=frame)


def time_of(message):
    return message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec


def matrix_of(pose):
    """Of a Pose or a Transform."""
    shift = getattr(pose, "position", None) or pose.translation
    turn = getattr(pose, "orientation", None) or pose.rotation
    return pose_of([shift.x, shift.y, shift.z], np.array([turn.x, turn.y, turn.z, turn.w]))


def image_messages(files, times_s, compressed=False):
    for file, time_s in zip(files, times_s, strict=True):
        if compressed:
            data = array.array("B", file.read_bytes())
            yield CompressedImage(header=header(time_s), format="png", data=data)
            continue
        pixels = cv2.imread(str(file), cv2.IMREAD_UNCHANGED)
        yield Image(
            header=header(time_s),
            height=pixels.shape[0],
            width=pixels.shape[1],
            encoding="mono8" if pixels.dtype == np.uint8 else "16UC1",
            step=pixels.strides[0],
            data=array.array("B", pixels.tobytes()),
        )


def imu_messages(samples):
    for time_s, *values in samples.tolist():
        rate, force = (Vector3(x=x, y=y, z=z) for x, y, z in (values[:3], values[3:]))
        yield Imu(header=header(time_s, "imu"), angular_velocity=rate, linear_acceleration=force)


def fix_messages(rows):
    for time_s, latitude, longitude, altitude, *_ in rows.tolist():
        fix = NavSatFix(
            header=header(time_s, "gps"), latitude=latitude, longitude=longitude, altitude=altitude
        )
        fix.status.status = 0
        yield fix


def camera_info(camera, baseline_m=0.0):
    return CameraInfo(
        width=camera.width,
        height=camera.height,
        distortion_model="plumb_bob",
        d=[0.0] * 5,
        k=camera.matrix.ravel(),
        r=np.eye(3).ravel(),
        p=np.c_[camera.matrix, [-camera.fx * baseline_m, 0, 0]].ravel(),
    )


def wait_until(condition, what):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.002)


class Robot:
    """`heard` has the messages of the outputs that it listens to, and `heard_at` their moments."""

    def __init__(self, outputs=tuple(OUTPUTS)):
        self.context = rclpy.Context()
        rclpy.init(context=self.context)
        self.node = rclpy.create_node("robot", context=self.context)
        self.heard = defaultdict(list)
        self.heard_at = defaultdict(list)
        self._publishers = {}
        self._listeners = []
        for name in outputs:
            kind, topic, qos = OUTPUTS[name]
            self._listeners.append(
                self.node.create_subscription(kind, topic, partial(self._hear, name), qos)
            )
        self._save_map = self.node.create_client(Trigger, "/flowslam/save_map")
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)
        self._is_open = True
        self._thread = threading.Thread(target=self._spin)
        self._thread.start()

    def close(self):
        self._is_open = False
        self._thread.join()
        self.node.destroy_node()
        self.context.shutdown()

    def latch(self, topic, message):
        self.node.create_publisher(type(message), topic, LATCHED).publish(message)

    def mount(self, *links):
        """Each link is a parent, a child and parent_from_child."""
        transforms = []
        for parent, child, pose in links:
            link = TransformStamped(header=header(0, parent), child_frame_id=child)
            shift, turn = link.transform.translation, link.transform.rotation
            shift.x, shift.y, shift.z = pose[:3, 3].tolist()
            turn.x, turn.y, turn.z, turn.w = quaternion_xyzw(pose).tolist()
            transforms.append(link)
        self.latch("/tf_static", TFMessage(transforms=transforms))

    @contextmanager
    def running(self, *arguments, command=(COMMAND, "ros")):
        """The node, which is stopped as Ctrl-C does."""
        process = subprocess.Popen([*command, *arguments])
        try:
            wait_until(lambda: process.poll() is not None or self.is_connected(), "the node")
            assert process.poll() is None
            yield process
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 0
        finally:
            process.kill()

    def is_connected(self):
        return self._save_map.service_is_ready() and all(
            each.get_publisher_count() for each in self._listeners if each.topic_name != "/tf"
        )

    def play(self, topics, wait=None, qos=qos_profile_sensor_data):
        """Publishes the messages of all topics at their own pace, or calls `wait` after each.

        Returns the moment at which each stamp was sent, by topic.
        """
        timeline = sorted(
            ((time_of(message), topic, message) for topic in topics for message in topics[topic]),
            key=lambda each: each[0],
        )
        for _, topic, message in timeline:
            if topic not in self._publishers:
                self._publishers[topic] = self.node.create_publisher(type(message), topic, qos)
        for topic, publisher in self._publishers.items():
            wait_until(publisher.get_subscription_count, f"a subscriber to {topic}")
        time.sleep(0.3)  # The other side matches a little later.
        sent_at = defaultdict(dict)
        start = time.monotonic() - timeline[0][0]
        for time_s, topic, message in timeline:
            if not wait:
                time.sleep(max(0, start + time_s - time.monotonic()))
            sent_at[topic][time_s] = time.monotonic()
            self._publishers[topic].publish(message)
            if wait:
                wait(topic, time_s)
        return sent_at

    def save_map(self):
        answer = self._save_map.call_async(Trigger.Request())
        wait_until(answer.done, "the service")
        return answer.result()

    def next_health(self):
        before = len(self.heard["diagnostics"])
        wait_until(lambda: len(self.heard["diagnostics"]) > before, "the diagnostics")
        return self.heard["diagnostics"][-1].status[0]

    def _hear(self, name, message):
        self.heard_at[name].append(time.monotonic())
        self.heard[name].append(message)

    def _spin(self):
        while self._is_open:
            self._executor.spin_once(0.1)
