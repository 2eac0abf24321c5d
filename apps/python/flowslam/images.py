"""Frames, and what is stored on a grid of their pixels. Arrays are indexed [row, column]."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError
from .geometry import Camera, Floats

Image: TypeAlias = NDArray[np.uint8]
Mask: TypeAlias = NDArray[np.bool_]


@dataclass(eq=False)
class Frame:
    """One undistorted image of a sequence."""

    index: int
    """Its position in the dataset, which counts frames that the run leaves out."""
    time_s: float
    grey: Image
    """HxW. It has no pixels if the frame could not be read."""
    colour: Image | None = None
    """HxWx3: blue, green and red. None for a grey camera."""
    mask: Mask | None = None
    """False where pixels must be ignored. None if all are usable."""
    start_time_s: float = 0.0
    """If `time_s` is a calendar's, that of the dataset's first frame. Otherwise 0."""


@dataclass(frozen=True)
class Grid:
    """A lattice of pixels, `stride_px` apart. Values on it are always in full-size pixels."""

    cols: int
    rows: int
    stride_px: int = 1

    def pixels(self) -> NDArray[np.intp]:
        """The pixel (x, y) of each node, as rows x cols x 2."""
        rows, cols = np.indices((self.rows, self.cols), dtype=np.intp)
        return np.stack([cols, rows], axis=-1) * self.stride_px + self.stride_px // 2


@dataclass(eq=False)
class DepthMap:
    """Depth along the optical axis, stored as its inverse on a grid."""

    grid: Grid
    inverse_depth: Floats
    variance: Floats
    """Of the inverse depth. It is infinite where that is unknown."""

    def within(self, share: float) -> Mask:
        """The nodes whose depth has a deviation of under `share` of itself."""
        return np.asarray(np.sqrt(self.variance) < share * self.inverse_depth)

    def points(self, camera: Camera, share: float = 0.1) -> Floats:
        """The Nx3 points, in the camera's frame, of the nodes that are `within(share)`."""
        certain = self.within(share)
        return camera.rays(self.grid.pixels()[certain]) / self.inverse_depth[certain][:, np.newaxis]


@dataclass(eq=False)
class Matches:
    """N pixels of a first frame, and where they are seen in a second."""

    first: Floats
    """Nx2. These are exact."""
    second: Floats
    """Nx2."""
    information: Floats
    """Nx2x2: the inverse of the covariance of `second`."""

    def __len__(self) -> int:
        return len(self.first)


@dataclass(eq=False)
class DenseMatches:
    """Flow and its uncertainty, on a grid, from the reference frame to another."""

    reference: Frame
    grid: Grid
    flow: Floats
    """rows x cols x 2: the pixel (x, y) is seen at (x, y) + flow."""
    valid: Mask
    information: Floats
    """rows x cols x 3: (xx, xy, yy) in 1 / px^2."""

    @property
    def covariance(self) -> Floats:
        """rows x cols x 2 x 2, in px^2."""
        return np.linalg.inv(_symmetric_matrices(self.information))

    def valid_matches(self) -> Matches:
        """The valid nodes, in the form that a solver takes."""
        first = self.grid.pixels()[self.valid].astype(float)
        information = _symmetric_matrices(self.information[self.valid])
        return Matches(first, first + self.flow[self.valid], information)


def _symmetric_matrices(entries: Floats) -> Floats:
    return entries[..., [[0, 1], [1, 2]]].astype(float)


def grey_or_bgr(pixels: ArrayLike) -> Image:
    """An image as HxW or HxWx3, without its alpha. Raises InputError for any other array."""
    image = np.asarray(pixels)
    if image.dtype != np.uint8:
        found = "None" if pixels is None else f"of {image.dtype}"
        raise InputError(f"the image is {found}; give one of uint8, with values from 0 to 255")
    if image.ndim == 3 and image.shape[2] in (1, 3, 4):
        return image[..., 0] if image.shape[2] == 1 else image[..., :3]
    if image.ndim != 2:
        raise InputError(f"the image has the shape {image.shape}; give HxW, or HxWx3 as BGR")
    return image
