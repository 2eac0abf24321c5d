"""Chooses a ROS bag's images, calibration, times and other sensors, for the C++ code."""

import json
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

import numpy as np

from .errors import InputError
from .sensors import GeodeticPoint, PositionFix, Readings

try:
    from ._bag_files import BagFile, Message, Topic, open_bag_file
except ModuleNotFoundError as missing:
    raise InputError(
        f"reading a ROS bag needs {missing.name}; install it with pip install 'flowslam[ros]'"
    ) from missing

_MOST_READINGS = 2_000_000
_IMAGES = ("Image", "CompressedImage")
_TRANSPORTS = ("compressed", "compressedDepth", "theora", "zstd")
_COMMON_WORDS = {
    "camera",
    "info",
    "image",
    "raw",
    "rect",
    "rectified",
    "color",
    "mono",
    "compressed",
}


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
    read_from_start: Callable[[], Iterator[BagImage]]
    imu_topics: list[str]
    gps_topics: list[str]
    read_sensor: Callable[[str], Readings]
    depth_topics: list[str]
    camera_topics: list[str]
    camera_info: str = ""
    camera_info_topic: str = ""
    warnings: list[str] = field(default_factory=list)


def open_bag(path: Path, wanted_topic: str) -> Bag:
    """`wanted_topic` may be empty if the bag has only one topic of a camera's images."""
    with _blaming(path):
        file = open_bag_file(path)
        counts = +file.count_messages()
        topic = _choose_images(path, counts, wanted_topic)
        others = sorted(each.name for each in counts if each.type in _IMAGES and each != topic)
        stamps = [_stamp_ns(message) for message in islice(file.messages(topic), 10)]
        stamped = len(set(stamps)) > 1
        bag = Bag(
            topic=topic.name,
            count=counts[topic],
            times_source=f"the {'headers' if stamped else 'recording'} of {topic.name}",
            rectified=bool({"rect", "rectified"} & set(re.split("[/_]", topic.name))),
            read_from_start=lambda: _read_images(file, topic, stamped),
            imu_topics=sorted(each.name for each in counts if each.type == "Imu"),
            gps_topics=sorted(each.name for each in counts if each.type == "NavSatFix"),
            read_sensor=lambda name: _read_sensor(file, counts, name),
            depth_topics=[name for name in others if _is_depth(name)],
            camera_topics=[name for name in others if not _is_depth(name)],
        )
        if not stamped:
            bag.warnings.append(
                f"the times in the headers of {topic.name} stand still, so those of the "
                "recording are used"
            )
        _add_calibration(bag, file, [each for each in counts if each.type == "CameraInfo"], others)
        return bag


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """The readers raise exceptions of many types for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{path} is damaged or unfinished ({type(error).__name__}: {error}); copy it again, or "
            "repair it with rosbag reindex, ros2 bag reindex or mcap recover"
        ) from error


def _is_depth(name: str) -> bool:
    return "depth" in re.split("[/_]", name.lower().replace("compresseddepth", "depth"))


def _choose_images(path: Path, counts: Counter[Topic], wanted: str) -> Topic:
    images = sorted(topic for topic in counts if topic.type in _IMAGES)
    if not images:
        others = ", ".join(sorted({topic.name for topic in counts})[:20]) or "none"
        raise InputError(
            f"{path} has no images; record a topic of sensor_msgs/Image or CompressedImage. "
            f"Its topics are: {others}"
        )
    if wanted:
        named = [topic for topic in images if topic.name.strip("/") == wanted.strip("/")]
    else:
        named = [topic for topic in images if not _is_depth(topic.name)] or images
    if len(named) == 1:
        return named[0]
    cause = f"has no images on {wanted}" if wanted else "has several topics of images"
    listing = "".join(f"\n  {topic.name}  ({counts[topic]} of {topic.type})" for topic in images)
    raise InputError(f"{path} {cause}; choose one with --topic:{listing}")


def _stamp_ns(message: Message) -> int:
    stamp = message.content.header.stamp
    return int(stamp.sec * 10**9 + stamp.nanosec)


def _read_images(file: BagFile, topic: Topic, stamped: bool) -> Iterator[BagImage]:
    with _blaming(file.path):
        for message in file.messages(topic):
            time = _stamp_ns(message) if stamped else message.recorded_ns
            image = message.content
            if topic.type == "CompressedImage":
                yield BagImage(time, image.data, image.format, compressed=True)
            else:
                layout = (image.width, image.height, image.step, bool(image.is_bigendian))
                yield BagImage(time, image.data, image.encoding, False, *layout)


def _read_sensor(file: BagFile, counts: Counter[Topic], name: str) -> Readings:
    topic = next(each for each in counts if each.name == name and each.type in ("Imu", "NavSatFix"))
    if counts[topic] > _MOST_READINGS:
        raise InputError(
            f"{name} in {file.path} is over the limit of {_MOST_READINGS} messages; split the bag"
        )
    with _blaming(file.path):
        stamped = len({_stamp_ns(each) for each in islice(file.messages(topic), 10)}) > 1
        timed = (
            (1e-9 * (_stamp_ns(message) if stamped else message.recorded_ns), message)
            for message in file.messages(topic)
        )
        if topic.type == "NavSatFix":
            return Readings(fixes=[fix for each in timed if (fix := _fix_of(*each))])
        rows = np.fromiter((value for each in timed for value in _imu_row(*each)), float).reshape(
            -1, 7
        )
        rows = rows[np.isfinite(rows).all(axis=1)]
        return Readings(imu=rows[np.argsort(rows[:, 0], kind="stable")])


def _imu_row(time_s: float, message: Message) -> tuple[float, ...]:
    """A covariance that starts with -1 says that the sensor gives no such reading."""
    imu = message.content
    if -1 in (imu.angular_velocity_covariance[0], imu.linear_acceleration_covariance[0]):
        return (math.nan,) * 7
    rate, force = imu.angular_velocity, imu.linear_acceleration
    return (time_s, rate.x, rate.y, rate.z, force.x, force.y, force.z)


def _fix_of(time_s: float, recorded: Message) -> PositionFix | None:
    """None if the receiver had no fix. Its own deviation leaves out the antenna's distance."""
    message = recorded.content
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


def _add_calibration(bag: Bag, file: BagFile, infos: list[Topic], other_images: list[str]) -> None:
    own = [info for info in infos if _describes(info.name, bag.topic, other_images)]
    if not own:
        if infos:
            names = ", ".join(info.name for info in infos)
            bag.warnings.append(
                f"no calibration is taken from {names}, which is not beside {bag.topic}, or may be "
                "another camera's; pass --calib if it is this one's"
            )
        return
    info = max(own, key=lambda each: len(_camera_of(each.name)))
    bag.camera_info_topic = info.name
    bag.camera_info = _calibration_text(next(file.messages(info)))
    if not bag.camera_info:
        bag.warnings.append(
            f"{info.name} is of a camera that was never calibrated, and is not used"
        )


def _parts(name: str) -> list[str]:
    """Between the slashes, without what image_transport adds."""
    parts = name.strip("/").split("/")
    return parts[:-1] if len(parts) > 1 and parts[-1] in _TRANSPORTS else parts


def _camera_of(name: str) -> frozenset[str]:
    """The words of a topic that tell its camera from others."""
    *namespace, leaf = _parts(name)
    own_words = set(leaf.split("_")) - _COMMON_WORDS
    return frozenset(word for part in namespace for word in part.split("_")) | own_words


def _describes(info: str, images: str, other_images: list[str]) -> bool:
    """ROS puts a camera_info beside its images. One above them counts if no other camera fits."""
    namespace, camera = _parts(info)[:-1], _camera_of(info)
    below = [
        name for name in (images, *other_images) if _parts(name)[: len(namespace)] == namespace
    ]
    exact = [name for name in below if _camera_of(name) == camera]
    if exact or images not in below:
        return images in exact
    fitting = [name for name in below if _camera_of(name) >= camera] or below
    rivals = {_camera_of(name) for name in fitting if name == images or not _is_depth(name)}
    return rivals == {_camera_of(images)}


def _calibration_text(message: Message) -> str:
    """A CameraInfo as a calibration file, for the binned region that the images show."""
    info = message.content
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
