"""SLAM one frame at a time."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from copy import deepcopy
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._overlap import overlap
from .config import Config, PathLike, resolve
from .geometry import Camera, Floats
from .images import Frame, grey_or_bgr
from .results import FinalResult, FrameResult, MapFrame
from .sensors import ImuCalibration, Readings


class Pipeline:
    """SLAM with the plugins of a config.

    Its methods release the GIL, and raise InputError or PluginError. Calls from several threads
    take turns.

    Example:
        >>> pipeline = flowslam.Pipeline("kitti", camera)
        >>> frame = pipeline.process(image, time_s)  # frame.world_from_camera is 4x4
        >>> result = pipeline.finish()  # result.world_from_camera is Nx4x4

    Args:
        config: A Config, the name of a preset or a YAML file. Its `input` section is ignored.
        camera: Of the images, which must be free of distortion. A Dataset gives such images.
        map: A saved map in which to find the camera.
        imu_calibration: What is known of the IMU beforehand. It is only a prior.
        second_from_camera: 4x4, in metres: where the camera of the readings' second frames is.
    """

    map_frame: MapFrame | None
    """Of the saved map, if there is one."""

    def __init__(
        self,
        config: Config | PathLike,
        camera: Camera,
        *,
        map: PathLike | None = None,
        imu_calibration: ImuCalibration | None = None,
        second_from_camera: Floats | None = None,
    ) -> None:
        self._lock = threading.Lock()
        self._native = _native.Pipeline(resolve(config), camera)
        self.map_frame = None if map is None else self._native.load_map(map)
        if imu_calibration is not None:
            self._native.set_imu_calibration(imu_calibration)
        if second_from_camera is not None:
            self._native.set_second_camera(second_from_camera)

    def process(
        self,
        image: ArrayLike | Frame,
        time_s: float | None = None,
        *,
        mask: ArrayLike | None = None,
        readings: Readings | None = None,
        on_pose: Callable[[FrameResult], None] | None = None,
    ) -> FrameResult:
        """Tracks the next frame. It copies the pixels, so the caller may reuse its buffer.

        Args:
            image: A Frame, or uint8 of the camera's size: HxW, or HxWx3 as blue, green and red.
            time_s: Give it if frames may be dropped, so that motion is predicted across the gap.
            mask: HxW, and zero where pixels must be ignored.
            readings: Of other sensors, since the frame before. An IMU and GPS need the frames'
                true times. An IMU needs `motion.plugin: imu`, and depth or a second camera needs
                `depth.plugin: sensor` or `stereo`.
            on_pose: Is called as soon as the frame is tracked, before mapping. Its result has no
                images. A frame that becomes a keyframe may still change its status, and its pose
                a little. Loops then show a frame later. It must not use the pipeline.
        """
        frame = _frame_of(image, time_s, mask)
        with self._lock:
            return self._native.process(frame, readings or Readings(), on_pose)

    def process_each(
        self,
        images: Iterable[ArrayLike | Frame | tuple[ArrayLike | Frame, float | Readings]],
        *,
        mask: ArrayLike | None = None,
        readings: Readings | None = None,
    ) -> Iterator[FrameResult]:
        """What `process` gives for each image, but quicker, since it overlaps one with the next.

        A frame is tracked only when you ask for its result, but is read two frames earlier. So use
        `process` for a live camera.

        Example:
            >>> for frame in pipeline.process_each(zip(map(cv2.imread, files), times_s)):
            ...     print(frame.status)

        Args:
            images: Such as a Dataset. Each is an image, or a tuple of an image and its `time_s` or
                its readings, as `Dataset.with_readings` gives.
            mask: For all of the images.
            readings: Whole logs, such as a Dataset's. They go with the first image.
        """
        logs = [readings] if readings else []
        waiting: deque[Readings] = deque()

        def frames() -> Iterator[Frame]:
            for item in images:
                image, more = item if isinstance(item, tuple) else (item, None)
                own, time_s = (more, None) if isinstance(more, Readings) else (Readings(), more)
                if logs:
                    own = replace(logs.pop(), depth_m=own.depth_m, second_camera=own.second_camera)
                # Copies, since the source may read the next image into the same buffer.
                waiting.append(deepcopy(own))
                yield deepcopy(_frame_of(image, time_s, mask))

        def process(frame: _native.PreparedFrame, meanwhile: Callable[[], None]) -> FrameResult:
            with self._lock:
                return self._native.process_prepared(frame, waiting.popleft(), meanwhile)

        return overlap(frames(), self._native.prepare, process)

    def finish(self, *, save_map: PathLike | None = None) -> FinalResult:
        """Optimises and refines the whole run so far. More frames may follow.

        It takes seconds, and Ctrl-C waits for it.

        Args:
            save_map: A file to write the map to. One that is there is replaced.
        """
        with self._lock:
            return self._native.finish(save_map)

    def finish_from_odometry(self) -> FinalResult:
        """The run so far without calling any plugin, so that it works after one has failed."""
        with self._lock:
            return self._native.finish_from_odometry()


def _frame_of(image: ArrayLike | Frame, time_s: float | None, mask: ArrayLike | None) -> Frame:
    frame = image if isinstance(image, Frame) else _frame_of_pixels(image)
    if time_s is not None:
        frame = replace(frame, time_s=time_s)
    if mask is not None:
        frame = replace(frame, mask=np.asarray(mask, dtype=bool))
    return frame


def _frame_of_pixels(pixels: ArrayLike) -> Frame:
    """The pipeline numbers the frame, and makes the grey image from a colour one."""
    image = grey_or_bgr(pixels)
    if image.ndim == 2:
        return Frame(0, 0.0, image)
    return Frame(0, 0.0, np.empty((0, 0), np.uint8), image)
