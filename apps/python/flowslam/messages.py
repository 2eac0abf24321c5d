"""From a running robot's ROS messages to frames and readings."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

from . import _native
from ._ros_types import (
    Bag,
    BagImage,
    RosMessage,
    calibration_text,
    fix_of,
    image_of,
    imu_samples,
    is_rectified,
    stamp_ns,
)
from .config import Config, input_text, resolve
from .errors import InputError
from .geometry import Camera, Floats
from .images import Frame
from .sensors import ImuCalibration, Readings


class MessageReader:
    """Decodes and undistorts messages of sensor_msgs for a Pipeline, as Dataset does a bag's.

    Example:
        >>> config = flowslam.Config("aerial", {"input.topic": "/image", "input.imu": "/imu"})
        >>> reader = flowslam.MessageReader(config, {"/image": first}, {"/image": camera_info})
        >>> pipeline = flowslam.Pipeline(config, reader.camera)
        >>> frame, readings = reader.read({"/image": image}, imu=imu_messages)
        >>> result = pipeline.process(frame, readings=readings)

    Args:
        config: Its `input` section names the topics: topic, and any of depth, right, imu and gps.
        first: One moment's Image or CompressedImage, by topic. They only show what the images are.
        camera_infos: The CameraInfo of those topics that have one.
    """

    camera: Camera
    imu_calibration: ImuCalibration | None
    second_from_camera: Floats | None

    def __init__(
        self,
        config: Config,
        first: Mapping[str, RosMessage],
        camera_infos: Mapping[str, RosMessage],
    ) -> None:
        self._gps_offset_s = float(str(config["input.gps_time_offset_s"]))
        present = self._present = dict(first)

        def named(sensor: str) -> list[str]:
            return [topic] if (topic := input_text(config, sensor)) else []

        def follow(topic: str) -> Iterator[BagImage | None]:
            messages = (present.get(topic) for _ in count())
            return (message and image_of(stamp_ns(message), message) for message in messages)

        def open_topic(topic: str) -> Bag:
            info = camera_infos.get(topic)
            return Bag(
                topic=topic,
                count=0,
                times_source=f"the headers of {topic}",
                rectified=is_rectified(topic),
                read_from_start=lambda: follow(topic),
                imu_topics=named("imu"),
                gps_topics=named("gps"),
                read_sensor=lambda _: Readings(),
                depth_topics=named("depth"),
                camera_topics=named("right"),
                camera_info=calibration_text(info) if info else "",
                camera_info_topic=f"the CameraInfo of {topic}",
                is_live=True,
            )

        self._topic = input_text(config, "topic")
        if self._topic not in first:
            raise InputError(f"input.topic is '{self._topic}'; name one of: {', '.join(first)}")
        self._reader = _native.DatasetReader.of_topics(
            resolve(config, {"input.frames": ""}), open_topic
        )
        self.camera = self._reader.camera()
        _, self.imu_calibration, self.second_from_camera = self._reader.sensors()
        for warning in self._reader.warnings():
            warnings.warn(warning, stacklevel=2)

    def read(
        self,
        images: Mapping[str, RosMessage],
        *,
        imu: Sequence[RosMessage] = (),
        gps: Sequence[RosMessage] = (),
    ) -> tuple[Frame, Readings]:
        """An image that cannot be decoded gives a warning, and a frame that a Pipeline skips.

        Args:
            images: Of one moment, by topic. Only the camera's own must be there.
            imu: The Imu messages since the last call.
            gps: The same for NavSatFix.
        """
        self._present.clear()
        self._present.update(images)
        if (read := self._reader.next()) is None:
            raise InputError(f"there is no image of {self._topic}; give one in each call")
        frame, readings, problem = read
        if problem:
            warnings.warn(problem, stacklevel=2)
        fixes = (fix_of(1e-9 * stamp_ns(each) + self._gps_offset_s, each) for each in gps)
        return frame, replace(
            readings,
            imu=imu_samples((1e-9 * stamp_ns(each), each) for each in imu),
            fixes=[fix for fix in fixes if fix],
        )
