"""The node's inputs."""

from collections.abc import Callable
from functools import partial

import numpy as np
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import CameraInfo, CompressedImage, Image, Imu, NavSatFix
from tf2_msgs.msg import TFMessage

from .._ros_types import RosMessage, name_parts
from ..config import Config, input_text
from .inbox import Inbox
from .poses import pose_of
from .robot_frames import StaticTransforms

_IMAGE_TYPES = {"sensor_msgs/msg/Image": Image, "sensor_msgs/msg/CompressedImage": CompressedImage}
_LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def _as_sensor(depth: int) -> QoSProfile:
    """Best effort, which any publisher serves, and which never holds one up."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def _as_offered(publisher: QoSProfile) -> QoSProfile:
    """At best effort a large image is easily lost, and a latched CameraInfo would never come."""
    return QoSProfile(depth=2, reliability=publisher.reliability, durability=publisher.durability)


def _info_beside(images: str) -> str:
    return "/".join(["", *name_parts(images)[:-1], "camera_info"])


class Subscriptions:
    """A topic of images or of CameraInfo is subscribed to once it shows its type and its QoS."""

    def __init__(self, node: Node, config: Config, camera_info: str) -> None:
        def given(*keys: str) -> bool:
            return any(config[f"input.{key}"] for key in keys)

        topic, depth, right, imu, gps = (
            input_text(config, name) for name in ("topic", "depth", "right", "imu", "gps")
        )
        right = "" if right == "half" else right
        self.inbox = Inbox(topic, depth or right)
        self.camera_infos: dict[str, CameraInfo] = {}
        """By the topic of their images."""
        self.static_transforms = StaticTransforms()
        self._node = node
        self._unseen: dict[str, Callable[[RosMessage], None]] = {topic: self.inbox.add_image}
        if self.inbox.partner:
            self._unseen[self.inbox.partner] = self.inbox.add_partner

        self._info_topics: dict[str, str] = {}
        if not given("calib", "fov_deg"):
            self._info_topics[topic] = camera_info or _info_beside(topic)
            if right and not given("right_calib", "baseline_m"):
                self._info_topics[right] = _info_beside(right)
        for images, info in self._info_topics.items():
            self._unseen[info] = partial(self.camera_infos.__setitem__, images)

        # Their queues outlast the seconds in which a map is saved.
        if imu:
            node.create_subscription(Imu, imu, self.inbox.add_imu, _as_sensor(4000))
        if gps:
            node.create_subscription(NavSatFix, gps, self.inbox.add_fix, _as_sensor(200))
        node.create_subscription(TFMessage, "/tf_static", self._add_static, _LATCHED)
        self._search = node.create_timer(0.05, self._subscribe_to_seen)

    def waiting_for(self) -> str:
        """What must come before the first frame can be tracked, or nothing."""
        if self.inbox.received == 0:
            others = [
                name
                for name, types in self._node.get_topic_names_and_types()
                if types[0] in _IMAGE_TYPES and name != self.inbox.topic
            ]
            return f"no image has come on {self.inbox.topic}; " + (
                f"--topic could be {' or '.join(others)}" if others else "start the camera"
            )
        for images, info in self._info_topics.items():
            if images not in self.camera_infos:
                remedy = (
                    "--camera-info or --calib" if images == self.inbox.topic else "--right-calib"
                )
                return f"no CameraInfo has come on {info}; pass {remedy}"
        return ""

    def _subscribe_to_seen(self) -> None:
        for topic in list(self._unseen):
            for publisher in self._node.get_publishers_info_by_topic(topic):
                is_info = topic in self._info_topics.values()
                if kind := CameraInfo if is_info else _IMAGE_TYPES.get(publisher.topic_type):
                    qos = _as_offered(publisher.qos_profile)
                    self._node.create_subscription(kind, topic, self._unseen.pop(topic), qos)
                    break
        if not self._unseen:
            self._search.cancel()

    def _add_static(self, message: TFMessage) -> None:
        for link in message.transforms:
            shift, turn = link.transform.translation, link.transform.rotation
            pose = pose_of(
                np.array([shift.x, shift.y, shift.z]), np.array([turn.x, turn.y, turn.z, turn.w])
            )
            self.static_transforms.add(link.header.frame_id, link.child_frame_id, pose)
