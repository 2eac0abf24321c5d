"""A run in Rerun: the frame, its flow and uncertainty, the path and the map."""

import os
import shutil
import sysconfig
from functools import cached_property
from pathlib import Path

import numpy as np

from .config import PathLike
from .errors import InputError
from .geometry import Camera, Floats, Similarity
from .images import Frame, Image
from .pairs import draw_flow, draw_uncertainty
from .results import FinalResult, FrameResult

try:
    import rerun
    from rerun import blueprint
except ModuleNotFoundError as missing:
    raise InputError(
        f"the view needs {missing.name}; install it with pip install 'flowslam[view]'"
    ) from missing

_JPEG_QUALITY = 75
_MAX_POINTS_PER_KEYFRAME = 1500
_MAX_DEPTH_SIGMA = 0.03  # As a share of the depth.
_POSES_PER_STRIP = 100  # The newest strip is sent again for each frame, so it must stay short.
_PATH_COLOUR = (255, 160, 0)


class View:
    """Shows a run while it goes on, as `--view` does. It needs `pip install 'flowslam[view]'`.

    Example:
        >>> from flowslam.view import View
        >>> view = View()
        >>> run = flowslam.run("drive.mp4", on_frame=view.show_frame)
        >>> view.show_result(run.result)

    Args:
        file: An .rrd file to record to. Without one, a window opens at the first frame.
    """

    def __init__(self, file: PathLike | None = None) -> None:
        if file is None and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
            raise InputError("there is no display for the view; record it with --view FILE.rrd")
        if file is not None and Path(file).suffix != ".rrd":
            raise InputError(
                f"the view cannot be recorded to {file}; name a file that ends in .rrd"
            )
        self._file = file
        self._last_index: int | None = None
        self._keyframe = -1
        self._strips = 0
        self._strip: list[Floats] = []

    def show_frame(self, frame: Frame, result: FrameResult, camera: Camera) -> None:
        """Adds a frame with its live pose, and a keyframe's points to the map."""
        self._stream.set_time("frame", sequence=frame.index)
        self._last_index = frame.index
        pose = result.map_from_camera
        self._stream.log(
            "world/camera", rerun.Transform3D(translation=pose[:3, 3], mat3x3=pose[:3, :3])
        )
        self._stream.log(
            "world/camera/frame",
            rerun.Pinhole(
                image_from_camera=camera.matrix, width=camera.width, height=camera.height
            ),
        )
        self._extend_path(pose[:3, 3])
        if frame.grey.size == 0:
            return
        image = frame.grey if frame.colour is None else frame.colour[..., ::-1]
        self._show_image("world/camera/frame", image)
        if result.matches:
            stride = result.matches.grid.stride_px
            self._show_image("flow", draw_flow(result.matches)[::stride, ::stride, ::-1])
            self._show_image(
                "uncertainty", draw_uncertainty(result.matches)[::stride, ::stride, ::-1]
            )
        if result.keyframe != self._keyframe:
            self._keyframe = result.keyframe
            self._add_points(image, result, camera)

    def show_result(self, result: FinalResult) -> None:
        """Replaces the live path and map by the final ones, one step after the last frame."""
        if self._last_index is None:
            return
        self._stream.set_time("frame", sequence=self._last_index + 1)
        self._stream.log("world/live", rerun.Clear(recursive=True))
        # The other pieces have no place in the frame of the first.
        path = result.world_from_camera[np.equal(result.pieces, 0), :3, 3]
        shown = result.map.piece == 0
        self._stream.log("world/final/path", rerun.LineStrips3D([path], colors=_PATH_COLOUR))
        self._stream.log(
            "world/final/map",
            rerun.Points3D(result.map.position[shown], colors=result.map.rgb[shown]),
        )
        try:
            self._stream.flush()
        except RuntimeError:
            if self._file is not None:  # Closing the window early is no fault.
                raise

    @cached_property
    def _stream(self) -> rerun.RecordingStream:
        stream = rerun.RecordingStream("flowslam")
        pictures = [
            blueprint.Spatial2DView(name=origin.rpartition("/")[2], origin=origin)
            for origin in ("world/camera/frame", "flow", "uncertainty")
        ]
        scene = blueprint.Spatial3DView(name="path and map", origin="world")
        layout = blueprint.Blueprint(
            blueprint.Horizontal(scene, blueprint.Vertical(*pictures)), collapse_panels=True
        )
        if self._file is None:
            # The viewer that came with the library need not be on the PATH.
            viewer = shutil.which("rerun", path=sysconfig.get_path("scripts"))
            rerun.spawn(recording=stream, default_blueprint=layout, executable_path=viewer)
        else:
            try:
                Path(self._file).parent.mkdir(parents=True, exist_ok=True)
                stream.save(Path(self._file), default_blueprint=layout)
            except (OSError, RuntimeError) as error:
                raise InputError(f"cannot write {self._file}: {error}; choose another") from error
        stream.log("world", rerun.ViewCoordinates.RDF, static=True)
        return stream

    def _show_image(self, entity: str, image: Image) -> None:
        self._stream.log(entity, rerun.Image(np.ascontiguousarray(image)).compress(_JPEG_QUALITY))

    def _extend_path(self, position: Floats) -> None:
        if len(self._strip) == _POSES_PER_STRIP:
            self._strips += 1
            del self._strip[:-1]
        self._strip.append(position)
        strip = rerun.LineStrips3D([np.array(self._strip)], colors=_PATH_COLOUR)
        self._stream.log(f"world/live/path/{self._strips}", strip)

    def _add_points(self, image: Image, result: FrameResult, camera: Camera) -> None:
        if result.depth is None:
            return
        points = result.depth.points(camera, _MAX_DEPTH_SIGMA)
        x, y = result.depth.grid.pixels()[result.depth.within(_MAX_DEPTH_SIGMA)].T
        colours = image[y, x] if image.ndim == 3 else np.repeat(image[y, x, np.newaxis], 3, axis=1)
        step = len(points) // _MAX_POINTS_PER_KEYFRAME + 1
        map_from_camera = result.map_from_odometry @ Similarity(result.world_from_camera)
        cloud = rerun.Points3D(map_from_camera.apply(points[::step]), colors=colours[::step])
        self._stream.log(f"world/live/map/{result.keyframe}", cloud)
