"""What the pipeline gives for a frame, and for a whole run."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .geometry import Floats, LensEstimate, PoseGraph, Similarity
from .images import DenseMatches, DepthMap, Image, Mask
from .mapping import DepthCorrection
from .sensors import Georeference, GpsFit, ImuEstimate


@dataclass(frozen=True)
class StageTimes:
    """Wall-clock milliseconds."""

    prepare: float
    flow: float
    uncertainty: float
    solver: float
    scale: float
    depth: float
    loop: float
    refine: float
    motion: float = 0.0
    mask: float = 0.0
    depth_source: float = 0.0


@dataclass(eq=False)
class FrameResult:
    """The live estimate of one frame. Its arrays are the caller's."""

    status: Literal["first", "tracked", "small-motion", "rotation", "at-rest", "lost", "skipped"]
    """A frame that is lost or skipped holds the pose of the one before, unless it is carried."""
    world_from_camera: Floats
    """4x4, from the odometry. It never jumps."""
    covariance: Floats
    """6x6, of the motion from the reference frame to this one."""
    depth: DepthMap | None
    """None until there has been parallax."""
    metric: bool
    """Whether lengths are in metres."""
    inliers: int
    scale: float
    """The distance from the reference frame."""
    scale_source: str
    height: float | None
    matches: DenseMatches | None
    """From the reference frame to this one."""
    milliseconds: StageTimes
    map_from_odometry: Similarity
    """What the Refiner, the loops and a loaded map have shown since."""
    keyframe: int
    """The node of the latest keyframe, which is this frame if it became one."""
    explained_share: float
    """Of its matches, the share that the camera's motion explains."""
    map_agreement: float | None
    """Of the matches with a certain depth from earlier views, the share that bear it out."""
    placed: bool
    """Whether `map_from_camera` is in the loaded map's frame, or else in the first camera's."""
    carried: bool = False
    """Whether a sensor has given a pose to this frame, though it is lost or skipped."""
    metres_sigma: float | None = None
    """The deviation of the metre, as a share, if an IMU has measured it. See `metric` too."""
    up: Floats | None = None
    """In the odometry's frame, if an IMU has shown it."""
    mask: Mask | None = None
    """The frame's, with what the Masker has added."""

    @property
    def map_from_camera(self) -> Floats:
        """The best pose so far, as 4x4. It jumps when a loop is closed."""
        return (self.map_from_odometry @ Similarity(self.world_from_camera)).rigid


@dataclass(eq=False)
class MapFrame:
    """What a saved map knows of its own frame."""

    metric: bool
    up: Floats | None


@dataclass(frozen=True)
class Loop:
    """A return to a place, by the `index` of its two frames."""

    frame: int
    earlier_frame: int
    weight: float
    """0 if the pose graph switched it off."""
    to_map: bool
    """Whether the earlier frame is one of the loaded map's."""


@dataclass(eq=False)
class MapPoints:
    """The dense model."""

    position: Floats
    """Nx3."""
    rgb: Image
    """Nx3."""
    piece: NDArray[np.int32]
    normal: Floats = field(default_factory=lambda: np.zeros((0, 3), np.float32))
    """Nx3, of length 1, towards the cameras."""

    def __len__(self) -> int:
        return len(self.position)


@dataclass(eq=False)
class MotionPerFrame:
    """How a camera moved over one frame, in its own axes. A rolling shutter shows it."""

    turn: Floats = field(default_factory=lambda: np.zeros(3))
    travel: Floats = field(default_factory=lambda: np.zeros(3))


@dataclass(eq=False)
class FinalKeyframe:
    """A node of the final graph."""

    frame: int
    segment: int
    world_from_camera: Similarity
    """It also places the points of the keyframe's live depth."""
    piece: int
    scale_sigma: float = 0.0
    """The deviation of its scale's logarithm, beside the best-known part of its piece."""
    depth_correction: DepthCorrection = field(default_factory=DepthCorrection)
    """What the Refiner has found to be wrong with its live depth, in that depth's unit."""
    velocity: MotionPerFrame = field(default_factory=MotionPerFrame)
    """In the same unit."""
    zoom: float = 1.0
    """Its focal length as a multiple of the lens's."""


@dataclass(frozen=True)
class UncertainStretch:
    """Frames of one piece across which the scale or the orientation may have slipped."""

    first_frame: int
    last_frame: int
    scale_sigma: float
    turn_sigma_rad: float


@dataclass(eq=False)
class FinalResult:
    """The estimate of a whole run, after its loops and its refinement."""

    world_from_camera: Floats
    """Nx4x4, one pose for each frame."""
    metric: bool
    """Whether lengths are in metres, and the evidence confirms them."""
    loops: list[Loop]
    graph: PoseGraph
    map: MapPoints
    keyframes: list[FinalKeyframe]
    lens: LensEstimate | None
    segments: int
    """How many pieces there are, between breaks in tracking that no loop has joined."""
    scale_doubt: str
    """Why metres that were asked for are not claimed."""
    metres_need_lens: bool
    pieces: list[int]
    """For each pose, its piece. Poses and points of different pieces say nothing of each other."""
    weak_stretches: list[UncertainStretch] = field(default_factory=list)
    has_own_pose: Mask = field(default_factory=lambda: np.zeros(0, bool))
    """For each pose, False if it only repeats the one before."""
    metres_sigma: float | None = None
    """The deviation of the metre, as a share, if an IMU, GPS or a depth has given it."""
    up: Floats | None = None
    """From an IMU, GPS or the ground. Like the georeference, it holds for piece 0."""
    georeference: Georeference | None = None
    imu: ImuEstimate | None = None
    """None unless an IMU was used."""
    gps: GpsFit | None = None
    imu_doubt: str = ""
    """Why an IMU that was given is not used."""
    warnings: list[str] = field(default_factory=list)
    world: Literal["camera", "level", "enu"] = "camera"
    """What output.world has made of the axes."""
    world_from_camera_axes: Floats = field(default_factory=lambda: np.eye(3))
    measured_keyframes: int = 0
    """Those that the DepthSource gave a depth."""
    depth_doubt: str = ""
    """What is wrong with that depth, and what to do."""
