"""Cameras, poses and graphs of poses.

A camera looks along +z, with +x to the right and +y down. Pixels are (x, y), and (0, 0) is the
centre of the top-left one. A pose named `target_from_source` is a 4x4 array that takes points from
the source frame to the target frame. The 6x6 covariance of a motion has the translation first, and
then the rotation vector in radians, both in the second camera's frame.
"""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]


def identity() -> Floats:
    """The pose that moves nothing."""
    return np.eye(4)


@dataclass(frozen=True)
class Camera:
    """A pinhole camera, in pixels."""

    width: int
    height: int
    fx: float
    fy: float
    cx: float
    cy: float
    removed_k1: float = 0.0
    """About how much radial distortion was taken out of the images, as OpenCV's k1."""
    is_guess: bool = False
    """Whether nobody has calibrated the lens, as when it is from EXIF or a field of view."""
    is_held: bool = False
    """Whether the user wants it left as it is, even by a Refiner that could do better."""

    @property
    def matrix(self) -> Floats:
        """The 3x3 matrix K."""
        return np.array([[self.fx, 0, self.cx], [0, self.fy, self.cy], [0, 0, 1]], dtype=float)

    def rays(self, pixels: ArrayLike) -> Floats:
        """The points (..., 3) at depth 1 that pixels (..., 2) see."""
        on_plane = (np.asarray(pixels, dtype=float) - [self.cx, self.cy]) / [self.fx, self.fy]
        return np.concatenate([on_plane, np.ones_like(on_plane[..., :1])], axis=-1)

    def project(self, points: ArrayLike) -> Floats:
        """The pixels (..., 2) that see points (..., 3)."""
        homogeneous = np.asarray(points, dtype=float) @ self.matrix.T
        return homogeneous[..., :2] / homogeneous[..., 2:]


@dataclass(eq=False)
class Similarity:
    """point_in_target = rigid * (scale * point_in_source). `a @ b` applies b first."""

    rigid: Floats = field(default_factory=identity)
    scale: float = 1.0

    def __matmul__(self, other: "Similarity") -> "Similarity":
        rigid = other.rigid.astype(float)
        rigid[:3, 3] *= self.scale
        return Similarity(self.rigid @ rigid, self.scale * other.scale)

    def inverse(self) -> "Similarity":
        """The similarity from the target back to the source."""
        rigid = identity()
        rigid[:3, :3] = self.rigid[:3, :3].T
        rigid[:3, 3] = -rigid[:3, :3] @ self.rigid[:3, 3] / self.scale
        return Similarity(rigid, 1 / self.scale)

    def apply(self, points: ArrayLike) -> Floats:
        """Points (..., 3) of the source frame, in the target frame."""
        scaled = self.scale * np.asarray(points, dtype=float)
        return scaled @ self.rigid[:3, :3].T + self.rigid[:3, 3]


@dataclass(eq=False)
class PoseEdge:
    """A measured motion between two keyframes, which are the nodes of a graph."""

    first: int
    second: int
    first_from_second: Similarity
    """In the first node's unit. Its scale is the length of the second node's unit in that."""
    information: Floats = field(default_factory=lambda: np.eye(6))
    """The inverse of the covariance of second_from_first."""
    log_scale_information: float = 0.0


@dataclass(eq=False)
class PositionPrior:
    """Where a receiver has put a camera that is near a node."""

    node: int
    position_in_node: Floats
    """In that node's unit."""
    position_in_world: Floats
    sigma: Floats
    """Along the world's axes."""


@dataclass(eq=False)
class PoseGraph:
    """The keyframes' poses, with the measured motions between them."""

    world_from_node: list[Similarity]
    odometry: list[PoseEdge] = field(default_factory=list)
    """These are trusted."""
    loops: list[PoseEdge] = field(default_factory=list)
    """Any of these may be false."""
    log_scale_prior_information: list[float] = field(default_factory=list)
    """How firmly each node's scale is known, such as from the ground. Empty if none is."""
    correlated_edges: float = 1.0
    """About this many edges in a row share their errors."""
    fixed_nodes: int = 1
    """This many nodes at the start are held fixed."""
    position_priors: list[PositionPrior] = field(default_factory=list)
    """Any of these may be false. If there are some, they hold the graph, and no node is fixed."""


@dataclass(frozen=True)
class Certainty:
    """How well one quantity of a lens is known."""

    sigma: float = 0.0
    determined: float = 0.0
    """Near 1 if the motion determined it, and near 0 if the prior did."""


@dataclass(frozen=True)
class LensEstimate:
    """The lens that the frames turn out to have, in OpenCV's model."""

    camera: Camera
    radial: tuple[float, float] = (0.0, 0.0)
    tangential: tuple[float, float] = (0.0, 0.0)
    readout: float = 0.0
    """The time that a rolling shutter takes from the top row to the bottom one, in frames."""
    focal: Certainty = Certainty()
    centre: tuple[Certainty, Certainty] = (Certainty(), Certainty())
    distortion: tuple[Certainty, Certainty] = (Certainty(), Certainty())
    shutter: Certainty = Certainty()
    k3: float = 0.0
    k3_certainty: Certainty = Certainty()
