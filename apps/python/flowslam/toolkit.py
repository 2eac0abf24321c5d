"""Parts of the core and the shipped plugins, so that a new plugin need only write what is new."""

import numpy as np

from . import _native
from ._loop_closers import PlaceRecogniser, StandardLoopCloser
from .geometry import Camera, Floats, PoseGraph, identity
from .images import DenseMatches, DepthMap, Frame, Grid, Matches
from .mapping import GraphResult
from .motion import MotionRequest, MotionResult
from .sensors import InertialState, Preintegration
from .tracking import FlowResult, PnpResult, SolverRequest, SolverResult

__all__ = [
    "PlaceRecogniser",
    "StandardLoopCloser",
    "at_constant_velocity",
    "dis_flow",
    "estimate_fundamental",
    "estimate_pose_from_fundamental",
    "fuse_depth",
    "optimize_robust",
    "pnp_covariance",
    "predict_flow",
    "preintegrate",
    "propagate_depth",
    "solve_pnp",
    "triangulate",
]


def at_constant_velocity(request: MotionRequest) -> MotionResult:
    """The camera keeps the velocity of its last step, with a wide covariance."""
    return _native.at_constant_velocity(request)


def preintegrate(
    imu: Floats,
    from_s: float,
    to_s: float,
    biases: InertialState | None = None,
    *,
    gyroscope_noise: float = 2e-4,
    accelerometer_noise: float = 0.01,
) -> Preintegration:
    """Sums up an IMU's rows, as in Readings, between two of its own times.

    The noises are densities, per root of a hertz.
    """
    biases = biases or InertialState(np.zeros(3), np.zeros(3), np.zeros(3))
    return _native.preintegrate(imu, from_s, to_s, biases, gyroscope_noise, accelerometer_noise)


def dis_flow(
    first: Frame, second: Frame, grid: Grid, predicted_flow: Floats | None = None
) -> FlowResult:
    """OpenCV's DIS flow on a grid, starting from the prediction if there is one.

    A match is valid if its two patches correlate.
    """
    return _native.dis_flow(first, second, grid, predicted_flow)


def estimate_fundamental(
    matches: Matches, seed: int = 0, *, inlier_sigmas: float = 2.5
) -> Floats | None:
    """RANSAC, then the eight-point algorithm weighted by Mahalanobis distance. None if it fails."""
    return _native.estimate_fundamental(matches, inlier_sigmas, seed)


def estimate_pose_from_fundamental(
    fundamental: Floats | None,
    request: SolverRequest,
    *,
    inlier_sigmas: float = 2.5,
    refit: bool = True,
) -> SolverResult:
    """Turns a fundamental matrix into a labelled pose, with its covariance and its inliers.

    A plane and a pure rotation leave the matrix ambiguous, so they are detected and solved apart.
    With `refit`, the pose is then fitted to the matches directly.
    """
    return _native.estimate_pose_from_fundamental(fundamental, request, inlier_sigmas, refit)


def optimize_robust(graph: PoseGraph) -> GraphResult:
    """Least squares over similarities, which switches false loops off."""
    return _native.optimize_robust(graph)


def triangulate(matches: DenseMatches, camera: Camera, second_from_first: Floats) -> DepthMap:
    """The first frame's depth at each valid match that lies on its epipolar line."""
    return _native.triangulate(matches, camera, second_from_first)


def fuse_depth(prior: DepthMap | None, measured: DepthMap) -> DepthMap:
    """The product of two depth maps of one frame where they agree, and elsewhere the measured."""
    return _native.fuse_depth(prior, measured)


def propagate_depth(depth: DepthMap, camera: Camera, second_from_first: Floats) -> DepthMap:
    """The same surfaces as the second camera sees them."""
    return _native.propagate_depth(depth, camera, second_from_first)


def predict_flow(
    depth: DepthMap | None, grid: Grid, camera: Camera, second_from_first: Floats
) -> Floats:
    """The flow of a static scene, on the grid."""
    return _native.predict_flow(depth, grid, camera, second_from_first)


def solve_pnp(
    matches: Matches, depth: DepthMap, camera: Camera, start: Floats | None = None
) -> PnpResult | None:
    """The second camera's pose from the first frame's uncertain depth, by a robust fit.

    It starts from the second_from_first that is given, or from no motion. None if under 5 % of the
    matches have a depth, or few agree.
    """
    # The first matches give a rough pose, so they must not be the top rows of the image.
    order = np.random.default_rng(0).permutation(len(matches))
    spread = Matches(matches.first[order], matches.second[order], matches.information[order])
    return _native.solve_pnp(spread, depth, camera, identity() if start is None else start)


def pnp_covariance(
    matches: Matches, depth: DepthMap, camera: Camera, second_from_first: Floats
) -> Floats:
    """The 6x6 covariance of a pose that `solve_pnp` found."""
    return _native.pnp_covariance(matches, depth, camera, second_from_first)
