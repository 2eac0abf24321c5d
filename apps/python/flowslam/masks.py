"""The interface that says which pixels of a frame are to be ignored."""

from abc import abstractmethod
from dataclasses import dataclass

from .geometry import Camera
from .images import Frame, Mask
from .plugin import Plugin


@dataclass(eq=False)
class MaskRequest:
    """A frame, whose own mask holds the user's and the parts that move with the camera."""

    frame: Frame
    camera: Camera
    seed: int = 0


@dataclass(eq=False)
class MaskResult:
    """The core widens what is left out by a patch's reach, and adds the frame's own mask."""

    mask: Mask | None = None
    """HxW, and false where pixels must be ignored. None if all are usable."""


class Masker(Plugin):
    """Finds what is no part of the static scene, such as people and traffic."""

    @abstractmethod
    def mask(self, request: MaskRequest) -> MaskResult:
        """Called once for each frame that has an image, in order, so it may keep state."""
