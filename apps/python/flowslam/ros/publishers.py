"""The node's outputs as messages."""

import array
from collections import deque

import numpy as np
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import Pose, PoseStamped, Transform, TransformStamped
from nav_msgs.msg import Odometry, Path
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from .._ros_types import RosMessage
from ..geometry import Floats
from .health import Level
from .options import Options
from .poses import quaternion_xyzw
from .robot_frames import FORWARD_CAMERA, RobotState

_PATH_POSES = 1000
_PATH_SPACING_M = 0.05


def _fill(vector: RosMessage, values: Floats) -> None:
    for name, value in zip("xyzw", values.tolist(), strict=False):
        setattr(vector, name, value)


def _pose(matrix: Floats) -> Pose:
    pose = Pose()
    _fill(pose.position, matrix[:3, 3])
    _fill(pose.orientation, quaternion_xyzw(matrix))
    return pose


def _transform(stamp: Time, parent: str, child: str, matrix: Floats) -> TransformStamped:
    transform = Transform()
    _fill(transform.translation, matrix[:3, 3])
    _fill(transform.rotation, quaternion_xyzw(matrix))
    header = Header(stamp=stamp, frame_id=parent)
    return TransformStamped(header=header, child_frame_id=child, transform=transform)


class Publishers:
    def __init__(self, node: Node, options: Options) -> None:
        self._node = node
        self._options = options
        self._odometry = node.create_publisher(Odometry, "~/odometry", 10)
        self._unscaled = node.create_publisher(PoseStamped, "~/unscaled_pose", 10)
        self._path = node.create_publisher(Path, "~/path", 1)
        self._points = node.create_publisher(PointCloud2, "~/points", qos_profile_sensor_data)
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._tf = node.create_publisher(TFMessage, "/tf", 100) if options.publishes_tf else None
        self._path_poses: deque[PoseStamped] = deque(maxlen=_PATH_POSES)
        self._path_end = np.full(3, np.inf)

    def publish_state(self, stamp: Time, state: RobotState) -> None:
        names = self._options
        header = Header(stamp=stamp, frame_id=names.odom_frame)
        odometry = Odometry(header=header, child_frame_id=names.base_frame)
        odometry.pose.pose = _pose(state.odom_from_base)
        odometry.pose.covariance = state.pose_covariance.ravel()
        _fill(odometry.twist.twist.linear, state.twist[:3])
        _fill(odometry.twist.twist.angular, state.twist[3:])
        odometry.twist.covariance = state.twist_covariance.ravel()
        self._odometry.publish(odometry)
        if self._tf:
            links = [(names.odom_frame, names.base_frame, state.odom_from_base)]
            if state.map_from_odom is not None:
                links.append((names.map_frame, names.odom_frame, state.map_from_odom))
            self._tf.publish(TFMessage(transforms=[_transform(stamp, *link) for link in links]))
        if np.linalg.norm(state.odom_from_base[:3, 3] - self._path_end) > _PATH_SPACING_M:
            self._path_end = state.odom_from_base[:3, 3]
            self._path_poses.append(PoseStamped(header=header, pose=odometry.pose.pose))

    def publish_unscaled(self, stamp: Time, world_from_camera: Floats) -> None:
        """Its frame is in no tree, so that nothing can mix it with metres."""
        pose = _pose(FORWARD_CAMERA @ world_from_camera @ FORWARD_CAMERA.T)
        header = Header(stamp=stamp, frame_id="flowslam_unscaled")
        self._unscaled.publish(PoseStamped(header=header, pose=pose))

    def wants_points(self) -> bool:
        return bool(self._points.get_subscription_count())

    def publish_points(self, stamp: Time, frame: str, points: Floats, sigmas_m: Floats) -> None:
        names = ("x", "y", "z", "sigma")
        rows = np.column_stack([points, sigmas_m]).astype("<f4")
        cloud = PointCloud2(
            header=Header(stamp=stamp, frame_id=frame),
            height=1,
            width=len(rows),
            fields=[
                PointField(name=name, offset=4 * place, datatype=PointField.FLOAT32, count=1)
                for place, name in enumerate(names)
            ],
            point_step=4 * len(names),
            row_step=rows.nbytes,
            is_dense=True,
        )
        cloud.data = array.array("B", rows.tobytes())
        self._points.publish(cloud)

    def publish_path(self) -> None:
        if self._path.get_subscription_count() and (poses := list(self._path_poses.copy())):
            self._path.publish(Path(header=poses[-1].header, poses=poses))

    def publish_health(self, level: Level, message: str, values: dict[str, str]) -> None:
        status = DiagnosticStatus(
            level=getattr(DiagnosticStatus, level),
            name=f"{self._node.get_name()}: tracking",
            message=message,
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )
        header = Header(stamp=self._node.get_clock().now().to_msg())
        self._diagnostics.publish(DiagnosticArray(header=header, status=[status]))
