"""The interface that gives a keyframe's depth without any motion."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

from .geometry import Camera, Floats
from .images import DenseMatches, DepthMap, Frame, Grid
from .plugin import Plugin
from .sensors import Readings

DepthUnit: TypeAlias = Literal["metres", "up-to-scale", "up-to-scale-and-shift"]
"""What is unknown of a whole depth map. The shift is of the inverse depth."""


def _no_matches() -> None:
    """A request without a second camera has nothing to match."""


@dataclass(eq=False)
class DepthRequest:
    """A new keyframe."""

    frame: Frame
    readings: Readings
    """Has this frame's depth image and second camera, if they came."""
    camera: Camera
    grid: Grid
    """Where the depth is wanted."""
    second_from_camera: Floats | None = None
    """4x4, in metres. Present if the readings have the second camera's frame."""
    match_second_camera: Callable[[], DenseMatches | None] = _no_matches
    """Matches the frame with that one, by the configured flow and uncertainty plugins."""
    seed: int = 0


@dataclass(eq=False)
class DepthResult:
    """A depth that is not in metres is fitted to the map."""

    depth: DepthMap | None = None
    """On the request's grid or at full size. Its variances leave out the two errors below."""
    unit: DepthUnit = "metres"
    scale_sigma: float = 0.01
    """For metres: how far this whole map may be off, as a share."""
    shift_sigma: float = 0.5
    """For a shift: its deviation, as a share of the map's spread."""
    second_view: DenseMatches | None = None
    """The matches with the second camera, if the depth is from those. The Refiner gets them."""
    doubt: str = ""
    """Why the input gave no depth though it should have, and what to do."""


class DepthSource(Plugin):
    """Measures or guesses a keyframe's depth."""

    uses_depth_images: ClassVar[bool] = False
    """A run that is given one of these two warns unless the plugin declares that it uses it."""
    uses_second_camera: ClassVar[bool] = False

    @abstractmethod
    def estimate(self, request: DepthRequest) -> DepthResult:
        """Called once for each keyframe, in order, so it may keep state."""
