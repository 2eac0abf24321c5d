"""Reading trajectories, and scoring them against the truth."""

import os
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from .config import PathLike
from .errors import InputError
from .geometry import Floats, Similarity
from .results import FinalResult
from .runs import Run


@dataclass(eq=False)
class Trajectory:
    """Poses, with what is known of when they were taken."""

    world_from_camera: Floats
    """Nx4x4."""
    frames: ArrayLike | None = None
    """The index of each pose's frame."""
    times_s: ArrayLike | None = None
    has_rotations: bool = True
    """False if only the positions are known, as from a GPS."""


@dataclass(eq=False)
class TrajectoryScore:
    """A figure that the trajectories do not allow is None, and a caveat says why."""

    alignment: str
    association: str
    """How poses were paired: by "frame", "time", "interpolation" or "row"."""
    matched_poses: int
    coverage: float
    """The share of the truth's frames or duration that the pairs span."""
    path_m: float
    scale: float
    """That was applied to the estimate."""
    ate_m: float
    """The RMS distance between paired positions, once they are aligned."""
    orientation_deg: float | None
    rpe_m: float | None
    """The RMS error of the motion between consecutive poses."""
    rpe_deg: float | None
    t_rel_percent: float | None
    """KITTI's drift, over stretches of 100 to 800 m."""
    r_rel_deg_per_100m: float | None
    scale_drift_percent: float | None
    caveats: list[str]
    truth_from_estimate: Similarity
    rows: list[int]
    """Those of the estimate that were paired."""
    errors_m: list[float]
    """Their distances from the truth."""


Poses: TypeAlias = PathLike | Run | FinalResult | Trajectory | ArrayLike


def read_trajectory(file: PathLike) -> Trajectory:
    """Reads any of the formats that `flowslam eval` does, such as KITTI's, TUM's and EuRoC's."""
    return _native.read_trajectory(file)


def score(
    estimate: Poses, truth: Poses, alignment: Literal["none", "se3", "sim3"] | None = None
) -> TrajectoryScore:
    """Scores a trajectory as `flowslam eval` does.

    Args:
        estimate: A file, a Run, a FinalResult, a Trajectory or an Nx4x4 array. Poses that have no
            frames or times are paired row by row.
        truth: Any of the same. Only between two files is it moved from a dataset's other sensor to
            the camera.
        alignment: By default se3, or sim3 for a result that is not in metres.
    """
    if alignment not in (None, "none", "se3", "sim3"):
        raise InputError(f"the alignment is {alignment!r}; choose none, se3 or sim3")
    result = estimate.result if isinstance(estimate, Run) else estimate
    if alignment is None and isinstance(result, FinalResult) and not result.metric:
        alignment = "sim3"
    estimate, truth = _file_if_run(estimate), _file_if_run(truth)
    if isinstance(estimate, str | os.PathLike) and isinstance(truth, str | os.PathLike):
        return _native.score_files(estimate, truth, alignment or "")
    return _native.score(_trajectory_of(estimate), _trajectory_of(truth), alignment or "se3")


def _file_if_run(poses: Poses) -> Poses:
    return poses.folder / "trajectory.kitti.txt" if isinstance(poses, Run) else poses


def _trajectory_of(poses: Poses) -> Trajectory:
    if isinstance(poses, Trajectory):
        return poses
    if isinstance(poses, str | os.PathLike):
        return read_trajectory(poses)
    if isinstance(poses, Run | FinalResult):
        return Trajectory(poses.world_from_camera)
    return Trajectory(np.asarray(poses, dtype=float))
