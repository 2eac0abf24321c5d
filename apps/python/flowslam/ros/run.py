"""From each moment's messages, through the pipeline, to the node's outputs."""

import time
from dataclasses import replace

import numpy as np

from .._ros_types import RosMessage
from ..geometry import Floats
from ..messages import MessageReader
from ..pipeline import Pipeline
from ..results import FrameResult
from .health import Health
from .inbox import Moment
from .options import Options
from .publishers import Publishers
from .robot_frames import FORWARD_CAMERA, RobotFrames, has_pose

# A point whose depth is less sure than this share says nothing of an obstacle.
_MOST_DEPTH_SIGMA = 0.25


class Run:
    """`mount` is base_from_camera, or None if the robot does not publish it."""

    def __init__(
        self,
        reader: MessageReader,
        pipeline: Pipeline,
        mount: Floats | None,
        options: Options,
        outputs: Publishers,
        health: Health,
    ) -> None:
        self.pipeline = pipeline
        self._reader = reader
        self._frames = RobotFrames(FORWARD_CAMERA if mount is None else mount, pipeline.map_frame)
        self._is_mount_known = mount is not None
        self._base_frame = options.base_frame
        self._outputs = outputs
        self._health = health

    def track(self, moment: Moment) -> None:
        header = next(iter(moment.images.values())).header
        frame, readings = self._reader.read(moment.images, imu=moment.imu, gps=moment.gps)
        delay_s = 0.0

        def publish_pose(early: FrameResult) -> None:
            nonlocal delay_s
            if state := self._frames.state_of(early, frame.time_s):
                self._outputs.publish_state(header.stamp, state)
            elif has_pose(early):
                self._outputs.publish_unscaled(header.stamp, early.world_from_camera)
            delay_s = time.monotonic() - moment.arrival_s

        result = self.pipeline.process(
            replace(frame, index=moment.index), readings=readings, on_pose=publish_pose
        )
        self._frames.advance(result, frame.time_s)
        unit_m = self._frames.metres_per_unit(result)
        self._health.add(result, unit_m is not None, delay_s, time.monotonic())
        if unit_m and self._outputs.wants_points():
            self._publish_points(header, result, unit_m)

    def _publish_points(self, header: RosMessage, result: FrameResult, unit_m: float) -> None:
        if (depth := result.depth) is None:
            return
        sure = depth.within(_MOST_DEPTH_SIGMA)
        points = unit_m * depth.points(self._reader.camera, _MOST_DEPTH_SIGMA)
        shares = np.sqrt(depth.variance[sure]) / depth.inverse_depth[sure]
        sigmas_m = np.linalg.norm(points, axis=1) * np.hypot(shares, result.metres_sigma or 0)
        if self._is_mount_known:
            self._outputs.publish_points(header.stamp, header.frame_id, points, sigmas_m)
        else:
            in_base = points @ FORWARD_CAMERA[:3, :3].T
            self._outputs.publish_points(header.stamp, self._base_frame, in_base, sigmas_m)
