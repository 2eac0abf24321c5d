"""The two interfaces that every keyframe passes through, with their requests and results.

Each keyframe has a unit of length of its own: that of its depth, and of the step that led to it.
The services in a request take their arguments by position, and work until it has been answered.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from .geometry import Camera, Floats, LensEstimate, PoseEdge, PoseGraph, Similarity, identity
from .images import DenseMatches, DepthMap, Frame, Mask
from .plugin import Plugin
from .sensors import ImuEstimate, InertialFit
from .tracking import ScaleCue


@dataclass(eq=False)
class Keyframe:
    """A node of the pose graph, as the live odometry saw it."""

    node: int
    frame: Frame
    depth: DepthMap | None
    world_from_camera: Floats
    travelled: float
    """The length of the path since the start."""
    log_scale_variance: float
    """Of its unit of length, relative to the first keyframe's."""
    segment: int
    """Rises at each break in tracking."""
    covariance: Floats
    """Of the motion from the keyframe before."""
    camera: Camera
    revisit: bool
    """Whether the loops so far put it where a much earlier keyframe had nearly the same view."""


@dataclass(eq=False)
class MatchQuery:
    """Asks for the flow between two keyframes, by their nodes, in any order."""

    first: int
    second: int
    second_from_first: Floats = field(default_factory=identity)
    """In the first keyframe's unit. With that keyframe's depth, it predicts the flow."""
    wanted: Mask | None = None
    """On the run's grid: false where no match is needed."""
    tolerance_px: float = 0.0
    """How far the prediction may be off, or 0 if that is unknown."""
    depth: DepthMap | None = None
    """Where it is known, it replaces the first keyframe's own."""


@dataclass(eq=False)
class SecondView:
    """A keyframe's matches in a second camera, which has the same pinhole."""

    matches: DenseMatches
    second_from_camera: Floats
    """In the keyframe's unit."""


@dataclass(eq=False)
class RefineRequest:
    """A new keyframe, as the odometry alone placed it."""

    keyframe: Keyframe
    camera: Camera
    step: PoseEdge | None
    """From the keyframe before, which is its first node."""
    matches: DenseMatches | None
    """From the keyframe before, unless tracking was lost between the two."""
    previous_depth: DepthMap | None
    """Of the keyframe before, in its unit."""
    unit_m: ScaleCue | None
    """The length of this keyframe's unit in metres, if there was a metric cue."""
    match: Callable[[MatchQuery], DenseMatches]
    """Matches two keyframes with the configured flow and uncertainty plugins."""
    seed: int
    turn_per_frame: Floats
    """The rotation vector over one frame as this keyframe was taken, for a rolling shutter."""
    previous_turn_per_frame: Floats
    inertial: InertialFit | None = None
    """The IMU over the step, once it is calibrated. Its world is the keyframe before."""
    measured_depth: DepthMap | None = None
    """What the DepthSource alone gave for this keyframe, in its unit."""
    second_view: SecondView | None = None
    """Present if that depth is from one."""
    travel_per_frame: Floats = field(default_factory=lambda: np.zeros(3))
    """How far the camera went in the same frame as its turn, in the keyframe's axes."""
    previous_travel_per_frame: Floats = field(default_factory=lambda: np.zeros(3))


@dataclass(eq=False)
class DepthCorrection:
    """The inverse depth r on the ray (x, y, 1) becomes r + gain * r + plane @ (x, y, 1)."""

    gain: float = 0.0
    plane: Floats = field(default_factory=lambda: np.zeros(3))


@dataclass(eq=False)
class RefineResult:
    """Better poses for the latest keyframes."""

    world_from_node: list[Similarity] = field(default_factory=list)
    """Ending with the new one. Only their scales and their poses relative to each other count."""
    forget: list[int] = field(default_factory=list)
    """Nodes that will not be matched again. The core keeps the images of all others."""
    depth_correction: DepthCorrection | None = None
    """For the latest depth, in its unit. Tracking goes on from it, the poses and the lens."""
    lens: LensEstimate | None = None


@dataclass(frozen=True)
class SlipQuery:
    """Four nodes in order: a chord, a stretch, and another chord."""

    before: int
    first: int
    last: int
    after: int


@dataclass(frozen=True)
class SlipVariances:
    """Of the logarithm of the two chords' ratio, and of the rotation across the stretch."""

    log_scale: float
    turn: float


@dataclass(eq=False)
class RefineRunRequest:
    """The odometry's steps, the loops that were kept, and the best poses so far."""

    graph: PoseGraph
    camera: Camera
    match: Callable[[MatchQuery], DenseMatches]
    seed: int
    doubts: list[SlipQuery] = field(default_factory=list)
    """The stretches that the odometry leaves weak."""
    inertial: InertialFit | None = None
    """The IMU, as fitted to the graph's poses."""


@dataclass(eq=False)
class RefineRunResult:
    """A pose for every node, or none to change nothing."""

    world_from_node: list[Similarity] = field(default_factory=list)
    lens: LensEstimate | None = None
    slips: list[SlipVariances] = field(default_factory=list)
    """How well the poses hold across each doubt. Empty to let the odometry's doubts stand."""
    imu: ImuEstimate | None = None
    """For the refined poses, if the request had an IMU."""
    depth_corrections: list[DepthCorrection] = field(default_factory=list)
    """For the dense model: one for each node, in its unit, or none."""
    zooms: list[float] = field(default_factory=list)
    """Each node's focal length as a multiple of the lens's, or none if it never changed."""


class Refiner(Plugin):
    """Improves the keyframes' poses with more views than the odometry's two."""

    uses_imu: ClassVar[bool] = False
    """Whether it heeds a request's `inertial`. It is given none otherwise."""
    uses_position_priors: ClassVar[bool] = False
    """The same for a graph's position priors."""
    uses_measured_depth: ClassVar[bool] = False
    """Whether it heeds a request's `measured_depth`. A run that has some warns otherwise."""

    @abstractmethod
    def refine(self, request: RefineRequest) -> RefineResult:
        """Called for every keyframe, in order, before its live pose is given out."""

    def refine_run(self, request: RefineRunRequest) -> RefineRunResult:
        """Called for the final trajectory, after the pose graph. More keyframes may follow."""
        return RefineRunResult()


@dataclass(eq=False)
class KeyframeMatch:
    """How two keyframes relate."""

    certain_share: float
    """Of the flow's nodes, those that are valid and certain to about a pixel."""
    edge: PoseEdge | None
    """Present if the matches and the depth agree on one motion."""


@dataclass(eq=False)
class LoopRequest:
    """A new keyframe, which may show a place that was seen before."""

    keyframe: Keyframe
    match: Callable[[Keyframe, Keyframe], KeyframeMatch]
    """Relates (current, earlier) with the configured flow, uncertainty and solver plugins."""
    match_from_guess: Callable[[Keyframe, Keyframe, Floats], KeyframeMatch]
    """The same from a guess of earlier_from_current, which also works across a break."""
    camera: Camera
    seed: int


@dataclass(eq=False)
class LoopResult:
    """The loops that a keyframe closes."""

    loops: list[PoseEdge] = field(default_factory=list)


@dataclass(eq=False)
class PlaceQuery:
    """Asks a `toolkit.PlaceRecogniser` which earlier places a keyframe may show."""

    keyframe: Keyframe
    eligible: list[int]
    """The nodes of the places that could close a loop. Never empty."""
    count: int
    """No more than this many will be tried."""


@dataclass(eq=False)
class GraphRequest:
    """A pose graph to optimise."""

    graph: PoseGraph
    camera: Camera | None = None
    seed: int = 0


@dataclass(eq=False)
class GraphResult:
    """A pose for each node, and for each loop a weight from 0 (switched off) to 1."""

    world_from_node: list[Similarity] = field(default_factory=list)
    loop_weights: list[float] = field(default_factory=list)


@dataclass(eq=False)
class SaveMemoryRequest:
    """A map is being saved."""

    left_out: list[int]
    """The nodes that are no part of it, since their segment never joined it."""


@dataclass(eq=False)
class LoadMemoryRequest:
    """A map is being loaded. The keyframes to come count on from its nodes."""

    memory: bytes


class LoopCloser(Plugin):
    """Recognises places, and optimises the pose graph."""

    uses_position_priors: ClassVar[bool] = False
    """Whether `optimize` heeds a graph's position priors. It is given none otherwise."""

    @abstractmethod
    def detect(self, request: LoopRequest) -> LoopResult:
        """Called for every keyframe, in order. The plugin stores what it will need."""

    @abstractmethod
    def optimize(self, request: GraphRequest) -> GraphResult:
        """`flowslam.toolkit.optimize_robust` does this as the default plugin does."""

    def optimize_live(self, request: GraphRequest) -> GraphResult:
        """Called after each new loop with a sketch of the graph, to correct the live pose."""
        return GraphResult()

    def relocalise(self, request: LoopRequest) -> LoopResult:
        """Called for each lost frame. Its loops count only if tracking resumes from it."""
        return LoopResult()

    def save_memory(self, request: SaveMemoryRequest) -> bytes:
        """What the plugin has stored, in a format of its own. Empty if it cannot save that."""
        return b""

    def load_memory(self, request: LoadMemoryRequest) -> bool:
        """Replaces the memory by a saved one. False if the plugin cannot load any."""
        return False
