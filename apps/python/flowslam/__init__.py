"""Monocular SLAM from dense optical flow and its uncertainty.

Start with `run` for a whole file, `Pipeline` for one frame at a time, or `FlowEstimator` and the
other interfaces for a plugin. The module `geometry` states the conventions.
"""

from . import _system_libraries  # noqa: F401  It must come before the C++ code is loaded.

# isort: split
from . import _native, toolkit
from .config import Config
from .datasets import Dataset
from .errors import InputError, PluginError
from .geometry import Camera, Certainty, LensEstimate, PoseEdge, PoseGraph, Similarity
from .images import DenseMatches, DepthMap, Frame, Grid, Matches
from .mapping import (
    DepthCorrection,
    GraphRequest,
    GraphResult,
    Keyframe,
    KeyframeMatch,
    LoadMemoryRequest,
    LoopCloser,
    LoopRequest,
    LoopResult,
    MatchQuery,
    PlaceQuery,
    Refiner,
    RefineRequest,
    RefineResult,
    RefineRunRequest,
    RefineRunResult,
    SaveMemoryRequest,
    SlipQuery,
    SlipVariances,
)
from .pairs import draw_flow, draw_uncertainty, flow
from .pipeline import Pipeline
from .plugin import Plugin, parameter
from .results import (
    FinalKeyframe,
    FinalResult,
    FrameResult,
    Loop,
    MapPoints,
    StageTimes,
    UncertainStretch,
)
from .runs import Run, run
from .scores import Trajectory, TrajectoryScore, read_trajectory, score
from .threads import limit_threads
from .tracking import (
    LARGEST_SIGMA_PX,
    CostSlices,
    FlowEstimator,
    FlowRequest,
    FlowResult,
    FundamentalSolver,
    PnpResult,
    PrepareRequest,
    ScaleCue,
    ScaleEstimator,
    ScaleRequest,
    ScaleResult,
    SolverRequest,
    SolverResult,
    UncertaintyModel,
    UncertaintyRequest,
    UncertaintyResult,
)

__version__ = _native.version

__all__ = [
    "Camera",
    "Certainty",
    "Config",
    "CostSlices",
    "Dataset",
    "DenseMatches",
    "DepthCorrection",
    "DepthMap",
    "FinalKeyframe",
    "FinalResult",
    "FlowEstimator",
    "FlowRequest",
    "FlowResult",
    "Frame",
    "FrameResult",
    "FundamentalSolver",
    "GraphRequest",
    "GraphResult",
    "Grid",
    "InputError",
    "Keyframe",
    "KeyframeMatch",
    "LARGEST_SIGMA_PX",
    "LensEstimate",
    "LoadMemoryRequest",
    "Loop",
    "LoopCloser",
    "LoopRequest",
    "LoopResult",
    "MapPoints",
    "MatchQuery",
    "Matches",
    "Pipeline",
    "PlaceQuery",
    "Plugin",
    "PluginError",
    "PnpResult",
    "PoseEdge",
    "PoseGraph",
    "PrepareRequest",
    "RefineRequest",
    "RefineResult",
    "RefineRunRequest",
    "RefineRunResult",
    "Refiner",
    "Run",
    "SaveMemoryRequest",
    "ScaleCue",
    "ScaleEstimator",
    "ScaleRequest",
    "ScaleResult",
    "Similarity",
    "SlipQuery",
    "SlipVariances",
    "SolverRequest",
    "SolverResult",
    "StageTimes",
    "Trajectory",
    "TrajectoryScore",
    "UncertainStretch",
    "UncertaintyModel",
    "UncertaintyRequest",
    "UncertaintyResult",
    "draw_flow",
    "draw_uncertainty",
    "flow",
    "limit_threads",
    "parameter",
    "read_trajectory",
    "run",
    "score",
    "toolkit",
]
