"""What other sensors have measured, and what a run finds out about them."""

from dataclasses import dataclass, field

import numpy as np

from .geometry import Floats, identity
from .images import Frame
from .tracking import ScaleCue


def _three(value: float) -> Floats:
    return np.full(3, value)


@dataclass(frozen=True)
class GeodeticPoint:
    """On the WGS 84 ellipsoid. The altitude may count from any level."""

    latitude_deg: float
    longitude_deg: float
    altitude_m: float = 0.0


@dataclass(frozen=True)
class PositionFix:
    """The deviations default to those of a plain receiver under an open sky."""

    time_s: float
    place: GeodeticPoint
    horizontal_sigma_m: float = 1.5
    vertical_sigma_m: float = 3.0


@dataclass(eq=False)
class Readings:
    """What other sensors have measured since the frame before.

    An IMU and a receiver each keep their own clock. Each of their readings is given once, in the
    order of its times, and may come early: a file's log is given whole, with the first frame.
    """

    imu: Floats = field(default_factory=lambda: np.zeros((0, 7)))
    """Nx7: the time in seconds, the gyroscope in rad/s, and the accelerometer in m/s^2."""
    fixes: list[PositionFix] = field(default_factory=list)
    depth_m: Floats | None = None
    """HxW, along the optical axis, at each of the frame's pixels. 0 or NaN is a hole."""
    second_camera: Frame | None = None
    """Taken at the same moment, and undistorted to the same pinhole as the frame."""


@dataclass(eq=False)
class ImuCalibration:
    """How an IMU stands to the camera. The default deviations say that nothing is known."""

    imu_from_camera: Floats = field(default_factory=identity)
    time_offset_s: float = 0.0
    """Added to a frame's time, it gives the IMU's."""
    mounting_sigma_rad: Floats = field(default_factory=lambda: _three(1.0))
    lever_arm_sigma_m: Floats = field(default_factory=lambda: _three(0.5))
    time_offset_sigma_s: float = 1.0


@dataclass(eq=False)
class ImuEstimate:
    """All that ties an IMU to the poses of some world."""

    calibration: ImuCalibration = field(default_factory=ImuCalibration)
    gyroscope_bias: Floats = field(default_factory=lambda: _three(0.0))
    gyroscope_bias_sigma: Floats = field(default_factory=lambda: _three(0.1))
    accelerometer_bias: Floats = field(default_factory=lambda: _three(0.0))
    accelerometer_bias_sigma: Floats = field(default_factory=lambda: _three(0.15))
    up: Floats = field(default_factory=lambda: np.array([0.0, -1.0, 0.0]))
    up_sigma_rad: float = 1.0
    unit_m: ScaleCue = ScaleCue(1.0, 1e12)
    """The length of the world's unit in metres."""


@dataclass(eq=False)
class InertialState:
    """The IMU as a camera took its frame."""

    velocity: Floats
    """In the world's axes, in m/s."""
    gyroscope_bias: Floats
    accelerometer_bias: Floats


@dataclass(eq=False)
class Preintegration:
    """The readings between two frames, summed up. The C++ header imu.h has the equations."""

    duration_s: float
    rotation: Floats
    velocity: Floats
    position: Floats
    covariance: Floats
    """9x9, of those three in that order."""
    assumed: Floats
    """The gyroscope's bias, the accelerometer's bias and the time offset that it was made with."""
    by_assumed: Floats
    """9x7: how the three change with those."""
    gyroscope_drift: float
    """How far each bias may wander meanwhile, as a variance."""
    accelerometer_drift: float


@dataclass(eq=False)
class InertialFit:
    """An IMU as it has been fitted to consecutive nodes, from which an adjustment can go on."""

    estimate: ImuEstimate
    prior: ImuEstimate
    """What was known without these steps."""
    steps: list[Preintegration]
    """From each node to the next."""
    states: list[InertialState] = field(default_factory=list)
    """One for each node, or none to let the poses and the estimate give them."""


@dataclass(eq=False)
class Georeference:
    """Where a world is on the earth."""

    origin: GeodeticPoint
    enu_from_world: Floats
    """3x3, to east, north and up there."""


@dataclass(frozen=True)
class GpsFit:
    """How a receiver's fixes fit the final path."""

    fixes: int
    median_error_m: float
    time_offset_s: float
    """Added to a frame's time, it gives the receiver's."""
