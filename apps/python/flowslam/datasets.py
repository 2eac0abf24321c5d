"""Reading every input that `flowslam run` does."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from . import _native
from .config import Config, PathLike, input_settings, resolve
from .geometry import Camera, Floats
from .images import Frame
from .plugin import Value
from .sensors import ImuCalibration, Readings
from .threads import interruptibly, read_on_thread


class Dataset:
    """The undistorted frames of a video, a dataset, a bag, a camera or a stream, for a Pipeline.

    Opening it looks ahead in the footage, for parts that move with the camera, and for the lens if
    there is no calibration. What the command would warn of is a Python warning. Unless the input is
    live, the next frame is decoded while you work on the current one.

    Example:
        >>> dataset = flowslam.Dataset("drive.mp4", calib="camera.yaml", frames="0:500")
        >>> pipeline = flowslam.Pipeline("default", dataset.camera)
        >>> poses = [pipeline.process(frame).world_from_camera for frame in dataset]

    Args:
        path: A file, a folder, a device or a URL.
        config: Only its `input` section counts.
        **options: Parameters of that section, such as calib, frames, mask, topic, imu and depth.
    """

    camera: Camera
    """Of the frames as they are given, which may be smaller than the stored ones."""
    truth_file: Path | None
    expected_count: int
    """Of the frames. For a video it is what the header claims, and 0 is unknown."""
    readings: Readings
    """The whole logs that `imu` and `gps` ask for. Give them to a Pipeline with the first frame."""
    imu_calibration: ImuCalibration | None
    second_from_camera: Floats | None
    """Where the camera is that `right` asks for."""

    def __init__(
        self, path: PathLike, config: Config | PathLike = "default", **options: Value | PathLike
    ) -> None:
        self._config = resolve(config, input_settings(path, options))
        reader, stop = self._open()
        self._unread = [(reader, stop)]
        self.camera = reader.camera()
        self.truth_file = Path(reader.truth_file()) if reader.truth_file() else None
        self.expected_count = reader.expected_count()
        self.readings, self.imu_calibration, self.second_from_camera = reader.sensors()
        for warning in reader.warnings():
            warnings.warn(warning, stacklevel=2)

    def __iter__(self) -> Iterator[Frame]:
        """Each pass starts anew. An unreadable frame has no pixels, and a Pipeline skips it."""
        return (frame for frame, _ in self.with_readings())

    def with_readings(self) -> Iterator[tuple[Frame, Readings]]:
        """Each frame with its depth or its second camera. The first also has the whole logs."""
        logs = [self.readings]
        reader, stop = self._unread.pop() if self._unread else self._open()
        for frame, images, problem in read_on_thread(reader.next, stop, ahead=not reader.is_live()):
            if problem:
                warnings.warn(problem, stacklevel=2)
            first = logs.pop() if logs else Readings()
            yield frame, replace(images, imu=first.imu, fixes=first.fixes)
        if reader.truncation():
            warnings.warn(reader.truncation(), stacklevel=2)

    def _open(self) -> tuple[_native.DatasetReader, _native.Stop]:
        stop = _native.Stop()
        return interruptibly(lambda: _native.DatasetReader(self._config, stop), stop), stop
