"""Parts of the shipped plugins, so that a new plugin need only write what is new."""

from . import _native
from .geometry import Floats, PoseGraph
from .images import Frame, Grid, Matches
from .mapping import GraphResult
from .tracking import FlowResult, SolverRequest, SolverResult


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
