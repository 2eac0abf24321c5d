"""From a Pipeline's live results to the frames of REP 105, in the axes and units of REP 103."""

from dataclasses import dataclass

import numpy as np

from ..geometry import Floats, identity
from ..results import FrameResult, MapFrame
from .poses import adjoint, levelling, rotation_vector, scaled, skew

FORWARD_CAMERA = np.array([[0.0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1]])
"""The pose of an optical frame that looks along a robot's x axis, from its origin."""


@dataclass(eq=False)
class RobotState:
    """In metres. The covariances are ordered as in nav_msgs/Odometry."""

    odom_from_base: Floats
    pose_covariance: Floats
    twist: Floats
    """In the base's frame: the velocity, and then the rate of turn."""
    twist_covariance: Floats
    map_from_odom: Floats | None
    """None until the camera has been found in the map."""


@dataclass(eq=False)
class _Step:
    """A frame as the odometry has it, from which the next is counted."""

    time_s: float
    keyframe: int
    world_from_camera: Floats
    odom_from_camera: Floats
    covariance: Floats
    """Of the step from the reference frame, in the camera's frame."""
    drift: Floats
    """The covariance of a small motion of all of `odom`, summed over the keyframes so far."""


def has_pose(result: FrameResult) -> bool:
    return result.carried or result.status not in ("lost", "skipped")


class RobotFrames:
    """`odom` starts level under the robot, once lengths are metres, and never jumps.

    `map` is level too, and starts where the robot took the first frame of the map.
    """

    def __init__(self, base_from_camera: Floats, saved_map: MapFrame | None) -> None:
        self._base_from_camera = base_from_camera
        self._camera_from_base = np.linalg.inv(base_from_camera)
        self._saved_map = saved_map
        self._unit_m = 1.0
        self._last: _Step | None = None
        self._map_from_odom: Floats | None = None

    def metres_per_unit(self, result: FrameResult) -> float | None:
        """None if the result's lengths are arbitrary."""
        if result.metric:
            return 1.0
        if self._saved_map and self._saved_map.metric and result.placed:
            return result.map_from_odometry.scale
        return None

    def state_of(self, result: FrameResult, time_s: float) -> RobotState | None:
        """None without a pose in metres. It changes nothing, so it suits a frame's early result."""
        if self._last is None or not has_pose(result) or self.metres_per_unit(result) is None:
            return None
        last, step = self._last, self._step_to(result, time_s, self._last)
        odom_from_base = step.odom_from_camera @ self._camera_from_base
        position = odom_from_base[:3, 3]

        from_camera = adjoint(step.odom_from_camera)
        own = 0 if step.keyframe != last.keyframe else from_camera @ step.covariance @ from_camera.T
        at_base = np.eye(6)
        at_base[:3, 3:] = -skew(position)
        pose_covariance = at_base @ (step.drift + own) @ at_base.T
        pose_covariance[:3, :3] += (result.metres_sigma or 0) ** 2 * np.outer(position, position)

        motion = np.linalg.inv(last.odom_from_camera @ self._camera_from_base) @ odom_from_base
        rate = 1 / max(time_s - last.time_s, 1e-6)
        twist = rate * np.concatenate([motion[:3, :3].T @ motion[:3, 3], rotation_vector(motion)])
        # Both ends of that motion have such an error.
        to_base = adjoint(self._base_from_camera)
        twist_covariance = 2 * rate**2 * to_base @ step.covariance @ to_base.T
        return RobotState(
            odom_from_base, pose_covariance, twist, twist_covariance, self._map_from_odom
        )

    def advance(self, result: FrameResult, time_s: float) -> None:
        """Takes a frame's final result."""
        unit_m = self.metres_per_unit(result)
        if not has_pose(result) or (self._last is None and unit_m is None):
            return
        self._unit_m = unit_m or self._unit_m
        last = self._last
        self._last = self._step_to(result, time_s, last) if last else self._start(result, time_s)
        if result.placed and unit_m:
            map_from_camera = self._map_from_camera(result, unit_m)
            self._map_from_odom = map_from_camera @ np.linalg.inv(self._last.odom_from_camera)

    def _start(self, result: FrameResult, time_s: float) -> _Step:
        up = self._up_in_map(result)
        camera_from_map = result.map_from_camera[:3, :3].T
        odom_from_camera = self._levelled(None if up is None else camera_from_map @ up)
        none = np.zeros((6, 6))
        return _Step(
            time_s, result.keyframe, result.world_from_camera, odom_from_camera, none, none
        )

    def _step_to(self, result: FrameResult, time_s: float, last: _Step) -> _Step:
        unit_m = self.metres_per_unit(result) or self._unit_m
        motion = np.linalg.inv(last.world_from_camera) @ result.world_from_camera
        odom_from_camera = last.odom_from_camera @ scaled(motion, unit_m)
        units = np.repeat([unit_m, 1], 3)
        covariance = result.covariance * np.outer(units, units)
        drift = last.drift
        if result.keyframe != last.keyframe:
            drift = drift + adjoint(odom_from_camera) @ covariance @ adjoint(odom_from_camera).T
        return _Step(
            time_s, result.keyframe, result.world_from_camera, odom_from_camera, covariance, drift
        )

    def _map_from_camera(self, result: FrameResult, unit_m: float) -> Floats:
        is_in_metres = self._saved_map is None or self._saved_map.metric
        map_unit_m = 1 if is_in_metres else unit_m / result.map_from_odometry.scale
        level = self._levelled(self._up_in_map(result))
        return np.asarray(level @ scaled(result.map_from_camera, map_unit_m))

    def _up_in_map(self, result: FrameResult) -> Floats | None:
        if self._saved_map and self._saved_map.up is not None and result.placed:
            return self._saved_map.up
        return None if result.up is None else result.map_from_odometry.rigid[:3, :3] @ result.up

    def _levelled(self, up_in_camera: Floats | None) -> Floats:
        """A camera's pose in the level frame under its robot. Without `up`, the robot is level."""
        if up_in_camera is None:
            return self._base_from_camera
        up_in_base = self._base_from_camera[:3, :3] @ up_in_camera
        return np.asarray(levelling(up_in_base) @ self._base_from_camera)


class StaticTransforms:
    """The tree of /tf_static, which says where the camera is on the robot."""

    def __init__(self) -> None:
        self._parents: dict[str, tuple[str, Floats]] = {}

    def add(self, parent: str, child: str, parent_from_child: Floats) -> None:
        self._parents[child.lstrip("/")] = (parent.lstrip("/"), parent_from_child)

    def between(self, target: str, source: str) -> Floats | None:
        """target_from_source, if the tree joins the two."""
        (first_root, first), (second_root, second) = self._rooted(target), self._rooted(source)
        return np.linalg.inv(first) @ second if first_root == second_root else None

    def _rooted(self, frame: str) -> tuple[str, Floats]:
        frame, pose = frame.lstrip("/"), identity()
        # The bound ends a tree that someone has closed to a ring.
        for _ in range(len(self._parents)):
            if frame in self._parents:
                frame, parent_from_frame = self._parents[frame]
                pose = parent_from_frame @ pose
        return frame, pose
