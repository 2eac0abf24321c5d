"""From the messages of sensor_msgs, as rclpy or a bag's reader gives them, to our own types."""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from .geometry import Floats
from .sensors import GeodeticPoint, PositionFix, Readings

RosMessage: TypeAlias = Any

_TRANSPORTS = ("compressed", "compressedDepth", "theora", "zstd")


@dataclass
class BagImage:
    """As in the C++ header bag.h."""

    time: int
    data: object
    encoding: str
    compressed: bool
    width: int = 0
    height: int = 0
    step: int = 0
    big_endian: bool = False


@dataclass
class Bag:
    """As in the C++ header bag.h."""

    topic: str
    count: int
    times_source: str
    rectified: bool
    read_from_start: Callable[[], Iterator[BagImage | None]]
    imu_topics: list[str]
    gps_topics: list[str]
    read_sensor: Callable[[str], Readings]
    depth_topics: list[str]
    camera_topics: list[str]
    camera_info: str = ""
    camera_info_topic: str = ""
    warnings: list[str] = field(default_factory=list)
    is_live: bool = False


def stamp_ns(message: RosMessage) -> int:
    return int(message.header.stamp.sec * 10**9 + message.header.stamp.nanosec)


def name_parts(topic: str) -> list[str]:
    """Between the slashes, without what image_transport adds."""
    parts = topic.strip("/").split("/")
    return parts[:-1] if len(parts) > 1 and parts[-1] in _TRANSPORTS else parts


def is_rectified(topic: str) -> bool:
    return bool({"rect", "rectified"} & set(re.split("[/_]", topic)))


def image_of(time_ns: int, message: RosMessage) -> BagImage:
    """Of an Image or a CompressedImage."""
    if hasattr(message, "format"):
        return BagImage(time_ns, message.data, message.format, compressed=True)
    layout = (message.width, message.height, message.step, bool(message.is_bigendian))
    return BagImage(time_ns, message.data, message.encoding, False, *layout)


def imu_samples(timed: Iterable[tuple[float, RosMessage]]) -> Floats:
    """As in Readings, from messages and their times. Those that lack a sensor are left out."""
    rows = np.fromiter((value for each in timed for value in _imu_row(*each)), float).reshape(-1, 7)
    rows = rows[np.isfinite(rows).all(axis=1)]
    return np.asarray(rows[np.argsort(rows[:, 0], kind="stable")])


def _imu_row(time_s: float, imu: RosMessage) -> tuple[float, ...]:
    """A covariance that starts with -1 says that the sensor gives no such reading."""
    if -1 in (imu.angular_velocity_covariance[0], imu.linear_acceleration_covariance[0]):
        return (math.nan,) * 7
    rate, force = imu.angular_velocity, imu.linear_acceleration
    return (time_s, rate.x, rate.y, rate.z, force.x, force.y, force.z)


def fix_of(time_s: float, message: RosMessage) -> PositionFix | None:
    """None if the receiver had no fix. Its own deviation leaves out the antenna's distance."""
    least_sigma_m, unknown_m = 0.3, 1000.0
    place = GeodeticPoint(message.latitude, message.longitude, message.altitude)
    if message.status.status < 0 or not (abs(place.latitude_deg) + abs(place.longitude_deg) > 0):
        return None
    fix = PositionFix(time_s, place)
    east, north, up = message.position_covariance[::4]
    if message.position_covariance_type > 0 and east + north > 0 and up > 0:
        sigmas = np.sqrt([(east + north) / 2, up]).clip(least_sigma_m, unknown_m)
        fix = PositionFix(time_s, place, *sigmas)
    if math.isnan(place.altitude_m):
        return replace(fix, place=replace(place, altitude_m=0.0), vertical_sigma_m=unknown_m)
    return fix


def calibration_text(info: RosMessage) -> str:
    """A CameraInfo as a calibration file, for the binned region that the images show."""
    # ROS 1 names the arrays in capitals.
    d, k, r, p = (
        getattr(info, name if hasattr(info, name) else name.upper()).tolist() for name in "dkrp"
    )
    if k[0] == 0:
        return ""
    region, binning = info.roi, (info.binning_x or 1, info.binning_y or 1)

    def for_images(matrix: list[float]) -> list[float]:
        columns = len(matrix) // 3
        matrix = matrix.copy()
        for axis, offset in enumerate((region.x_offset, region.y_offset)):
            focal, centre = axis * columns + axis, axis * columns + 2
            matrix[focal] /= binning[axis]
            if columns == 4:
                matrix[centre + 1] /= binning[axis]
            # A binned pixel lies in the middle of those that it sums.
            matrix[centre] = (matrix[centre] - offset - (binning[axis] - 1) / 2) / binning[axis]
        return matrix

    return json.dumps(
        {
            "image_width": (region.width or info.width) // binning[0],
            "image_height": (region.height or info.height) // binning[1],
            "camera_matrix": for_images(k),
            "projection_matrix": for_images(p if p[0] else [*k[:3], 0, *k[3:6], 0, *k[6:], 0]),
            "rectification_matrix": r if any(r) else np.eye(3).ravel().tolist(),
            "distortion_model": info.distortion_model or "plumb_bob",
            "distortion_coefficients": d or [0.0] * 5,
        }
    )
