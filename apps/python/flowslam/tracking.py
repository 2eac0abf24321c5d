"""The four interfaces that every frame passes through, with their requests and results.

A geometric failure is a result, and never an exception: matches that are not valid, the label
"failed", or no estimate.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .geometry import Camera, Floats, identity
from .images import DepthMap, Frame, Grid, Mask, Matches
from .plugin import Plugin

LARGEST_SIGMA_PX = 30.0
"""The deviation of a match about which nothing is known."""


@dataclass(eq=False)
class PrepareRequest:
    """One frame, before it is matched with others."""

    frame: Frame
    camera: Camera | None = None
    seed: int = 0
    guided: bool = False
    """A hint that the requests to come have a `tolerance_px`."""
    grid_stride_px: int = 0
    """A hint of the grid that those requests will have. 0 if not known."""


@dataclass(eq=False)
class FlowRequest:
    """Two frames, which need not be consecutive or in order."""

    first: Frame
    second: Frame
    grid: Grid
    """Where the flow is wanted."""
    first_prepared: Any = None
    """What `prepare` returned for the first frame."""
    second_prepared: Any = None
    camera: Camera | None = None
    predicted_flow: Floats | None = None
    """On the grid, from depth and recent motion."""
    seed: int = 0
    wanted: Mask | None = None
    """A hint: false at the nodes where the flow will not be read."""
    tolerance_px: float = 0.0
    """A hint: matches further than this from `predicted_flow` are not wanted. 0 is any."""


@dataclass(eq=False)
class CostSlices:
    """The matching cost of the 5x5 displacements centred on each node's match."""

    grid: Grid
    step_px: float
    costs: Floats
    """A row of 25 for each node. 0 is alike, and 1 is unrelated."""


@dataclass(eq=False)
class FlowResult:
    """The arrays have the size of the request's grid, or of the image."""

    flow: Floats
    """HxWx2: the pixel (x, y) of the first frame is seen at (x, y) + flow in the second."""
    valid: Mask | None = None
    """False where the flow is a guess. None if all of it is valid."""
    covariance: Floats | None = None
    """HxWx3: (xx, xy, yy) in px^2, if the estimator knows it."""
    slices: CostSlices | None = None


class FlowEstimator(Plugin):
    """Finds where the pixels of one frame are seen in another."""

    def prepare(self, request: PrepareRequest) -> object:
        """Computes what depends on one frame alone. It may run while `estimate` does."""
        return None

    @abstractmethod
    def estimate(self, request: FlowRequest) -> FlowResult:
        """The flow from the first frame to the second."""


@dataclass(eq=False)
class UncertaintyRequest:
    """The flow between two frames."""

    first: Frame
    second: Frame
    grid: Grid
    flow: FlowResult
    """On the grid, with `valid` filled in."""
    estimate_backward: Callable[[], FlowResult]
    """Runs the configured FlowEstimator from the second frame to the first."""
    camera: Camera | None = None
    seed: int = 0


@dataclass(eq=False)
class UncertaintyResult:
    """How far each match can be trusted."""

    information: Floats
    """rows x cols x 3: (xx, xy, yy) in 1 / px^2, positive definite."""

    @classmethod
    def isotropic(cls, sigma_px: ArrayLike) -> "UncertaintyResult":
        """From one deviation for each node, which holds in every direction."""
        weight = 1 / np.asarray(sigma_px, dtype=float) ** 2
        return cls(np.stack([weight, np.zeros_like(weight), weight], axis=-1))


class UncertaintyModel(Plugin):
    """Gives each match of the flow a Gaussian error."""

    @abstractmethod
    def estimate(self, request: UncertaintyRequest) -> UncertaintyResult:
        """A match that is not valid should get LARGEST_SIGMA_PX."""


@dataclass(eq=False)
class SolverRequest:
    """The matches between two views of one camera."""

    matches: Matches
    camera: Camera
    seed: int = 0
    predicted_second_from_first: Floats | None = None
    """From recent motion. It tells apart the two poses that a plane allows."""


@dataclass(eq=False)
class SolverResult:
    """With the label "failed", the other fields are ignored."""

    label: Literal["general", "planar", "rotation-only", "failed"] = "failed"
    fundamental: Floats = field(default_factory=lambda: np.zeros((3, 3)))
    """x2' F x1 = 0, for homogeneous pixels x1 in the first image and x2 in the second."""
    second_from_first: Floats = field(default_factory=identity)
    """Its translation has length 1, or 0 with "rotation-only"."""
    covariance: Floats = field(default_factory=lambda: np.zeros((6, 6)))
    inliers: Mask = field(default_factory=lambda: np.zeros(0, dtype=bool))
    """One flag for each match."""


class FundamentalSolver(Plugin):
    """Finds the motion between two views, up to its scale."""

    @abstractmethod
    def solve(self, request: SolverRequest) -> SolverResult:
        """`flowslam.toolkit.estimate_pose_from_fundamental` helps to make the result."""


@dataclass(eq=False)
class PnpResult:
    """What `toolkit.solve_pnp` finds, in the unit of the depth that it was given."""

    second_from_first: Floats
    inliers: int


@dataclass(frozen=True)
class ScaleCue:
    """One measurement of the distance between two cameras."""

    scale: float
    log_variance: float
    """Of log(scale): 1e-4 is a deviation of 1 %."""


@dataclass(eq=False)
class ScaleRequest:
    """A motion whose length is not yet known."""

    first: Frame
    second: Frame
    camera: Camera
    second_from_first: Floats
    """With a translation of length 1."""
    unit_depth: DepthMap
    """Of the first frame, triangulated with that pose."""
    previous_depth: DepthMap | None = None
    """Of the first frame, from earlier pairs."""
    world_from_first: Floats = field(default_factory=identity)
    covariance: Floats = field(default_factory=lambda: np.zeros((6, 6)))
    seed: int = 0


@dataclass(eq=False)
class ScaleResult:
    """The distance between the two cameras."""

    estimate: ScaleCue | None = None
    """Without it, the core keeps the scene's recent size."""
    source: str = ""
    """A word for the outputs, such as "ground"."""
    metric: bool = False
    absolute: ScaleCue | None = None
    """A cue in metres behind the estimate. With such cues, the core smooths the final scale."""
    relative: ScaleCue | None = None
    """The same in the units of the previous depth."""
    height: float | None = None
    """Of the second camera above the ground."""
    doubt: str = ""
    """Why the metres so far are not to be believed. In the last result, it withdraws them."""
    needs_lens: bool = False
    """Whether the metres are only as right as the focal length."""
    up: Floats | None = None
    """The normal of the ground in the second camera's frame, if it was found. Of length 1."""


class ScaleEstimator(Plugin):
    """Finds the length of each step."""

    @abstractmethod
    def estimate(self, request: ScaleRequest) -> ScaleResult:
        """Called once for each keyframe with parallax, in order, so it may keep state."""
