"""The three containers of ROS messages, behind one interface."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import zstandard
from mcap.reader import make_reader
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from .errors import InputError

_ZSTD_START = b"\x28\xb5\x2f\xfd"
_MOST_MESSAGE_BYTES = 1 << 28


class Topic(NamedTuple):
    name: str
    type: str
    """Without its package, as in "Image". Only the types of sensor_msgs have one."""


class Message(NamedTuple):
    recorded_ns: int
    content: Any


class BagFile(ABC):
    """Nothing is held open between calls, and messages are read one at a time."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @abstractmethod
    def count_messages(self) -> Counter[Topic]:
        """By topic."""

    @abstractmethod
    def messages(self, topic: Topic) -> Iterator[Message]:
        """In the order in which they were recorded."""


_UNPACKED: WeakValueDictionary[tuple[Path, int], BagFile] = WeakValueDictionary()


def open_bag_file(path: Path) -> BagFile:
    """Tells the containers apart by their first bytes."""
    packed = sorted(path.glob("*.zstd"), key=_number_of_part) if path.is_dir() else [path]
    if packed and packed[0].suffix == ".zstd":
        # A run opens a bag once for each topic of images.
        key = (path, packed[0].stat().st_mtime_ns)
        return _UNPACKED.get(key) or _UNPACKED.setdefault(key, _PackedFiles(path, packed))
    start = b""
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(7)
    if start.startswith(b"\x89MCAP"):
        return _McapFile(path)
    return _RosbagsFile(path, ros1=start == b"#ROSBAG")


def _number_of_part(file: Path) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", file.name)]


def _unpack_message(data: bytes | memoryview) -> bytes:
    """Only a bag's metadata.yaml says that its messages are compressed, and it may be missing."""
    parts, size = [], 0
    with zstandard.ZstdDecompressor().stream_reader(bytes(data)) as reader:
        while part := reader.read(1 << 20):
            parts.append(part)
            if (size := size + len(part)) > _MOST_MESSAGE_BYTES:
                raise ValueError(f"a message unpacks to over {_MOST_MESSAGE_BYTES >> 20} MiB")
    return b"".join(parts)


def _topic(name: str, full_type: str) -> Topic:
    return Topic(name, full_type.rpartition("/")[2] if full_type.startswith("sensor_msgs/") else "")


def _deserialise(data: bytes | memoryview, topic: Topic, ros1: bool) -> object:
    """By the standard definitions, so that a fault in those of other topics does no harm."""
    full_type = f"sensor_msgs/msg/{topic.type}"
    if ros1:
        return _ROS1_TYPES.deserialize_ros1(data, full_type)
    is_packed = data[: len(_ZSTD_START)] == _ZSTD_START
    return _ROS2_TYPES.deserialize_cdr(_unpack_message(data) if is_packed else data, full_type)


_ROS1_TYPES = get_typestore(Stores.ROS1_NOETIC)
_ROS2_TYPES = get_typestore(Stores.ROS2_HUMBLE)


class _PackedFiles(BagFile):
    """The files of a ROS 2 bag that were compressed whole. One copy of them is unpacked."""

    def __init__(self, path: Path, packed: list[Path]) -> None:
        super().__init__(path)
        self._folder = TemporaryDirectory(prefix="flowslam-bag-")
        self._parts = [open_bag_file(self._unpack(file)) for file in packed]

    def _unpack(self, file: Path) -> Path:
        copy = Path(self._folder.name) / file.stem.replace(".zstd", "")
        with file.open("rb") as source:
            try:
                with copy.open("wb") as target:
                    zstandard.ZstdDecompressor().copy_stream(source, target)
            except OSError as error:
                raise InputError(
                    f"cannot unpack {file} into {copy.parent}: {error.strerror}; free some space, "
                    "or set TMPDIR to another folder"
                ) from error
        return copy

    def count_messages(self) -> Counter[Topic]:
        return sum((part.count_messages() for part in self._parts), Counter())

    def messages(self, topic: Topic) -> Iterator[Message]:
        for part in self._parts:
            yield from part.messages(topic)


class _RosbagsFile(BagFile):
    """A ROS 1 bag, or the folder or SQLite file of a ROS 2 bag."""

    def __init__(self, path: Path, ros1: bool) -> None:
        super().__init__(path)
        self._ros1 = ros1

    def _open(self) -> rosbag1.Reader | rosbag2.Reader:
        return rosbag1.Reader(self.path) if self._ros1 else rosbag2.Reader(self.path)

    def count_messages(self) -> Counter[Topic]:
        counts: Counter[Topic] = Counter()
        with self._open() as reader:
            for connection in reader.connections:
                counts[_topic(connection.topic, connection.msgtype)] += connection.msgcount
        return counts

    def messages(self, topic: Topic) -> Iterator[Message]:
        with self._open() as reader:
            wanted = [
                each for each in reader.connections if _topic(each.topic, each.msgtype) == topic
            ]
            for _, recorded_ns, data in reader.messages(wanted) if wanted else ():
                yield Message(recorded_ns, _deserialise(data, topic, self._ros1))


class _McapFile(BagFile):
    """It may hold messages of ROS 1, which rosbags does not read from MCAP."""

    def count_messages(self) -> Counter[Topic]:
        with self.path.open("rb") as file:
            reader = make_reader(file)
            summary = reader.get_summary()
            if not (summary and summary.statistics and summary.channels and summary.schemas):
                return Counter(
                    _topic(channel.topic, schema.name if schema else "")
                    for schema, channel, _ in reader.iter_messages(log_time_order=False)
                )
        counts: Counter[Topic] = Counter()
        for channel in summary.channels.values():
            schema = summary.schemas.get(channel.schema_id)
            count = summary.statistics.channel_message_counts.get(channel.id, 0)
            counts[_topic(channel.topic, schema.name if schema else "")] += count
        return counts

    def messages(self, topic: Topic) -> Iterator[Message]:
        with self.path.open("rb") as file:
            reader = make_reader(file, validate_crcs=True)
            summary = reader.get_summary()
            # Without an index, sorting would read the whole file into memory.
            indexed = bool(summary and summary.chunk_indexes)
            for schema, channel, message in reader.iter_messages(
                [topic.name], log_time_order=indexed
            ):
                if schema and _topic(channel.topic, schema.name) == topic:
                    ros1 = channel.message_encoding == "ros1"
                    yield Message(message.log_time, _deserialise(message.data, topic, ros1))
