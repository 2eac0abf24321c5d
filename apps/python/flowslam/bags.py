"""Chooses a ROS bag's images, calibration, times and other sensors, for the C++ code."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from ._ros_types import (
    Bag,
    BagImage,
    calibration_text,
    fix_of,
    image_of,
    imu_samples,
    is_rectified,
    name_parts,
    stamp_ns,
)
from .errors import InputError
from .sensors import Readings

try:
    from ._bag_files import BagFile, Message, Topic, open_bag_file
except ModuleNotFoundError as missing:
    raise InputError(
        f"reading a ROS bag needs {missing.name}; install it with pip install 'flowslam[ros]'"
    ) from missing

_MOST_READINGS = 2_000_000
_IMAGES = ("Image", "CompressedImage")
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


def open_bag(path: Path, wanted_topic: str) -> Bag:
    """`wanted_topic` may be empty if the bag has only one topic of a camera's images."""
    with _blaming(path):
        file = open_bag_file(path)
        counts = +file.count_messages()
        topic = _choose_images(path, counts, wanted_topic)
        others = sorted(each.name for each in counts if each.type in _IMAGES and each != topic)
        stamped = _is_stamped(file, topic)
        bag = Bag(
            topic=topic.name,
            count=counts[topic],
            times_source=f"the {'headers' if stamped else 'recording'} of {topic.name}",
            rectified=is_rectified(topic.name),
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


def _is_stamped(file: BagFile, topic: Topic) -> bool:
    return len({stamp_ns(each.content) for each in islice(file.messages(topic), 10)}) > 1


def _time_ns(message: Message, stamped: bool) -> int:
    return stamp_ns(message.content) if stamped else message.recorded_ns


def _read_images(file: BagFile, topic: Topic, stamped: bool) -> Iterator[BagImage]:
    with _blaming(file.path):
        for message in file.messages(topic):
            yield image_of(_time_ns(message, stamped), message.content)


def _read_sensor(file: BagFile, counts: Counter[Topic], name: str) -> Readings:
    topic = next(each for each in counts if each.name == name and each.type in ("Imu", "NavSatFix"))
    if counts[topic] > _MOST_READINGS:
        raise InputError(
            f"{name} in {file.path} is over the limit of {_MOST_READINGS} messages; split the bag"
        )
    with _blaming(file.path):
        stamped = _is_stamped(file, topic)
        timed = ((1e-9 * _time_ns(each, stamped), each.content) for each in file.messages(topic))
        if topic.type == "NavSatFix":
            return Readings(fixes=[fix for each in timed if (fix := fix_of(*each))])
        return Readings(imu=imu_samples(timed))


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
    bag.camera_info = calibration_text(next(file.messages(info)).content)
    if not bag.camera_info:
        bag.warnings.append(
            f"{info.name} is of a camera that was never calibrated, and is not used"
        )


def _camera_of(name: str) -> frozenset[str]:
    """The words of a topic that tell its camera from others."""
    *namespace, leaf = name_parts(name)
    own_words = set(leaf.split("_")) - _COMMON_WORDS
    return frozenset(word for part in namespace for word in part.split("_")) | own_words


def _describes(info: str, images: str, other_images: list[str]) -> bool:
    """ROS puts a camera_info beside its images. One above them counts if no other camera fits."""
    namespace, camera = name_parts(info)[:-1], _camera_of(info)
    below = [
        name for name in (images, *other_images) if name_parts(name)[: len(namespace)] == namespace
    ]
    exact = [name for name in below if _camera_of(name) == camera]
    if exact or images not in below:
        return images in exact
    fitting = [name for name in below if _camera_of(name) >= camera] or below
    rivals = {_camera_of(name) for name in fitting if name == images or not _is_depth(name)}
    return rivals == {_camera_of(images)}
