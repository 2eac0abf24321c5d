"""The interface that predicts a frame's pose, with its requests and results."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from .geometry import Floats, PoseGraph, Similarity, identity
from .images import Frame
from .mapping import SlipQuery, SlipVariances
from .plugin import Plugin
from .sensors import ImuCalibration, InertialFit, Readings
from .tracking import ScaleCue


@dataclass(eq=False)
class MotionRequest:
    """A frame that is about to be matched. "Last" is the latest that the images have posed.

    Lengths are in the unit of the latest ObserveRequest's camera.
    """

    frame: Frame
    readings: Readings = field(default_factory=Readings)
    last_time_s: float = 0.0
    last_step: Floats | None = None
    """The motion into the last frame. None at the start, and after a break in tracking."""
    intervals: float = 1.0
    """The time since the last frame, as a multiple of the time that this step took."""
    inverse_depth: float = 1.0
    """Typical of the scene."""
    imu_calibration: ImuCalibration | None = None
    """If the user has given one."""


@dataclass(eq=False)
class MotionResult:
    """Where the camera is expected."""

    frame_from_last: Floats = field(default_factory=identity)
    covariance: Floats = field(default_factory=lambda: np.eye(6))
    """The fit takes it as a prior, so a wide one does less harm than a narrow one."""
    is_measured: bool = False
    """Whether a sensor has measured it. It then stands in for a frame that matches nothing."""


@dataclass(eq=False)
class ObserveRequest:
    """A frame as the images have posed it, in a world whose unit drifts slowly."""

    time_s: float
    world_from_camera: Similarity
    covariance: Floats
    """Of the motion from the latest keyframe before it, in the world's unit."""
    is_keyframe: bool
    log_scale_variance: float
    """Of the drift of the world's unit over a keyframe's step."""


@dataclass(eq=False)
class ObserveResult:
    """What is known of that world, here and now."""

    unit_m: ScaleCue | None = None
    """The length of its unit in metres."""
    up: Floats | None = None


@dataclass(frozen=True)
class IntegrateRequest:
    """The latest keyframe that was observed, and a new one."""

    first_time_s: float
    second_time_s: float


@dataclass(eq=False)
class IntegrateResult:
    """The IMU between the two, for the Refiner."""

    fit: InertialFit | None = None
    """With one step, in the observed world."""


@dataclass(eq=False)
class MotionRunRequest:
    """The steps, the loops that were kept, and the best poses so far."""

    graph: PoseGraph
    times_s: list[float]
    """One for each node."""
    doubts: list[SlipQuery] = field(default_factory=list)


@dataclass(eq=False)
class MotionRunResult:
    """A pose for every node, or none to change nothing."""

    world_from_node: list[Similarity] = field(default_factory=list)
    fit: InertialFit | None = None
    """To those poses. None if no IMU is used."""
    slips: list[SlipVariances] = field(default_factory=list)
    doubt: str = ""
    """Why the readings are not used, and what to do."""
    warnings: list[str] = field(default_factory=list)


class MotionPrior(Plugin):
    """Predicts where the camera is. With a sensor it can also find the metre and the vertical."""

    uses_imu: ClassVar[bool] = False
    """A run that has an IMU's readings warns unless this is true."""

    @abstractmethod
    def predict(self, request: MotionRequest) -> MotionResult:
        """Called once for every frame, in order, and for the first one too."""

    def observe(self, request: ObserveRequest) -> ObserveResult:
        """Called for each frame that the images have posed, after the Refiner."""
        return ObserveResult()

    def integrate(self, request: IntegrateRequest) -> IntegrateResult:
        """Called for every keyframe but the first, if the Refiner uses an IMU."""
        return IntegrateResult()

    def fit_run(self, request: MotionRunRequest) -> MotionRunResult:
        """Called for the final trajectory. More frames may follow."""
        return MotionRunResult()
