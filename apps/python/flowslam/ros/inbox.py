"""Hands messages from ROS's thread to the one that tracks, and drops the frames that it misses."""

import threading
import time
from collections import deque
from dataclasses import dataclass

from .._ros_types import RosMessage, stamp_ns

_SAME_MOMENT_NS = 20_000_000
# A frame waits for its depth or its second image until this many frames are waiting.
_MOST_WAITING = 5
_MOST_READINGS = 20_000


@dataclass
class Moment:
    """A frame, and all else that has come since the frame before it was taken."""

    index: int
    """Dropped frames count too."""
    arrival_s: float
    """On the clock of time.monotonic."""
    images: dict[str, RosMessage]
    imu: list[RosMessage]
    gps: list[RosMessage]


class Inbox:
    """`partner` is the topic of the depth or of the second camera, or empty."""

    def __init__(self, topic: str, partner: str) -> None:
        self.topic = topic
        self.partner = partner
        self.received = 0
        self._changed = threading.Condition()
        self._waiting: deque[Moment] = deque(maxlen=_MOST_WAITING)
        self._partners: deque[RosMessage] = deque(maxlen=_MOST_WAITING)
        self._imu: deque[RosMessage] = deque(maxlen=_MOST_READINGS)
        self._gps: deque[RosMessage] = deque(maxlen=_MOST_READINGS)
        self._is_closed = False

    def add_image(self, message: RosMessage) -> None:
        with self._changed:
            moment = Moment(self.received, time.monotonic(), {self.topic: message}, [], [])
            self._waiting.append(moment)
            self.received += 1
            self._changed.notify()

    def add_partner(self, message: RosMessage) -> None:
        with self._changed:
            self._partners.append(message)
            self._changed.notify()

    def add_imu(self, message: RosMessage) -> None:
        with self._changed:
            self._imu.append(message)

    def add_fix(self, message: RosMessage) -> None:
        with self._changed:
            self._gps.append(message)

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()

    def take(self) -> Moment | None:
        """Waits for a frame, and gives the newest that is whole. None once it is closed."""
        with self._changed:
            while not self._is_closed:
                if moment := self._newest_whole():
                    while self._waiting and self._waiting[0].index <= moment.index:
                        self._waiting.popleft()
                    moment.imu, moment.gps = list(self._imu), list(self._gps)
                    self._imu.clear()
                    self._gps.clear()
                    return moment
                self._changed.wait()
            return None

    def _newest_whole(self) -> Moment | None:
        for moment in reversed(self._waiting):
            if not self.partner:
                return moment
            stamp = stamp_ns(moment.images[self.topic])
            gaps = [abs(stamp_ns(partner) - stamp) for partner in self._partners]
            if gaps and min(gaps) <= _SAME_MOMENT_NS:
                moment.images[self.partner] = self._partners[gaps.index(min(gaps))]
                # It serves one frame, or the next of a fast camera would not wait for its own.
                del self._partners[gaps.index(min(gaps))]
                return moment
        return self._waiting[-1] if len(self._waiting) == _MOST_WAITING else None
