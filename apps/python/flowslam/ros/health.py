"""How the run has gone so far, for the diagnostics."""

import statistics
from collections import deque
from typing import Literal, TypeAlias

from ..results import FrameResult
from .robot_frames import has_pose

Level: TypeAlias = Literal["OK", "WARN", "ERROR"]

_STALE_S = 2.0
# A moment without a pose does no harm, as in a run's verdict.
_MOST_UNPOSED = 5


class Health:
    def __init__(self) -> None:
        self.waiting_for = ""
        """What keeps the run from starting."""
        self._tracked = 0
        self._posed = 0
        self._unposed_in_a_row = 0
        self._gaps = 0
        self._latest: FrameResult | None = None
        self._latest_s = 0.0
        self._has_metres = False
        self._delays_s: deque[float] = deque(maxlen=200)

    def add(self, result: FrameResult, has_metres: bool, delay_s: float, now_s: float) -> None:
        self._tracked += 1
        self._posed += has_pose(result)
        self._unposed_in_a_row = 0 if has_pose(result) else self._unposed_in_a_row + 1
        self._gaps += self._unposed_in_a_row == _MOST_UNPOSED + 1
        self._delays_s.append(delay_s)
        self._latest, self._latest_s, self._has_metres = result, now_s, has_metres

    def summary(self, now_s: float) -> tuple[Level, str]:
        if self._latest is None:
            return "WARN", self.waiting_for or "starting"
        if now_s - self._latest_s > _STALE_S:
            return "ERROR", "no frame is being tracked; check that the camera still sends"
        if not has_pose(self._latest):
            return "ERROR", "the camera is lost; go back to what it last saw"
        if not self._has_metres:
            return "WARN", (
                "lengths are not metres, so only ~/unscaled_pose is published; move with --imu, or "
                "give --depth, --right, a map in metres or the camera's height"
            )
        if not self._latest.placed:
            return "WARN", "the camera is not placed in the map; go to a place that the map shows"
        if self._gaps:
            return "WARN", "tracking, but the camera has been lost, so odom may have slipped"
        return "OK", "tracking"

    def values(self, received: int) -> dict[str, str]:
        values = {
            "frames_received": received,
            "frames_tracked": self._tracked,
            "frames_posed": self._posed,
            "gaps": self._gaps,
        }
        if (latest := self._latest) is None:
            return {key: str(value) for key, value in values.items()}
        figures = {
            "metres_sigma": latest.metres_sigma,
            "explained_share": latest.explained_share,
            "map_agreement": latest.map_agreement,
            "median_delay_ms": 1000 * statistics.median(self._delays_s.copy()),
        }
        return {
            **{key: str(value) for key, value in values.items()},
            "status": latest.status,
            "metric": str(self._has_metres).lower(),
            "placed": str(latest.placed).lower(),
            "inliers": str(latest.inliers),
            **{key: f"{value:.3g}" for key, value in figures.items() if value is not None},
        }
