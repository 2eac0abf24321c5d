"""A whole run, into a run folder."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native
from .config import Config, PathLike, input_settings, resolve
from .geometry import Camera, Floats
from .images import Frame
from .plugin import Value
from .results import FinalResult, FrameResult
from .threads import interruptibly


@dataclass(eq=False, repr=False)
class Run:
    """A finished run. Printing it shows what `flowslam run` does."""

    folder: Path
    result: FinalResult
    summary: dict[str, Any]
    """Its summary.json. See `summary["health"]` before trusting the poses."""
    description: str

    @property
    def world_from_camera(self) -> Floats:
        """The final poses, as Nx4x4."""
        return self.result.world_from_camera

    def __repr__(self) -> str:
        return f"{self.description}results      {self.folder / 'report.html'}"


def run(
    path: PathLike,
    out: PathLike = "out",
    config: Config | PathLike = "default",
    *,
    force: bool = False,
    on_frame: Callable[[Frame, FrameResult, Camera], object] | None = None,
    **options: Value | PathLike,
) -> Run:
    """Does all that `flowslam run` does.

    After Ctrl-C or an error in a frame, the outputs for the frames so far are finished, and then
    the exception is raised.

    Args:
        path: A video, a folder, a bag, a camera or a URL.
        out: The run folder.
        config: A Config, the name of a preset or a YAML file.
        force: Replace an earlier run in `out`.
        on_frame: Is called for each frame as soon as it has its pose, from another thread.
        **options: Parameters of the config's `input` section, such as calib, frames and truth.
    """
    resolved = resolve(config, input_settings(path, options))
    folder = Path(out).absolute()
    stop = _native.Stop()
    result, description = interruptibly(
        lambda: _native.run(resolved, folder, force, on_frame, stop), stop
    )
    return Run(folder, result, json.loads((folder / "summary.json").read_bytes()), description)
