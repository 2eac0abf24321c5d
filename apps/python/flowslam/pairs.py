"""Flow between two images, and pictures of it."""

import os

from numpy.typing import ArrayLike

from . import _native
from .config import Config, PathLike, resolve
from .errors import InputError
from .images import DenseMatches, Image, grey_or_bgr


def flow(
    first: ArrayLike | PathLike,
    second: ArrayLike | PathLike,
    config: Config | PathLike = "default",
    *,
    as_odometry: bool = False,
) -> DenseMatches:
    """Flow and its uncertainty at every pixel of `first`, as `flowslam flow` computes them.

    Args:
        first: A file, or uint8 as HxW, or as HxWx3 in the order blue, green, red.
        second: Another of the same kind and size.
        config: Its flow and uncertainty plugins are used.
        as_odometry: Match only on the odometry's grid, and with its quicker search.
    """
    if isinstance(first, str | os.PathLike) and isinstance(second, str | os.PathLike):
        return _native.match_files(resolve(config), first, second, as_odometry)
    if isinstance(first, str | os.PathLike) or isinstance(second, str | os.PathLike):
        raise InputError("one image is a file and the other is not; give two files or two arrays")
    images = grey_or_bgr(first), grey_or_bgr(second)
    return _native.match_images(resolve(config), *images, as_odometry)


def draw_flow(matches: DenseMatches) -> Image:
    """A BGR picture in which hue is direction, and saturation is length."""
    return _native.draw_flow(matches)


def draw_uncertainty(matches: DenseMatches) -> Image:
    """A BGR picture of the larger deviation, from 0.1 px (bright) to 10 px or invalid (dark)."""
    return _native.draw_uncertainty(matches)
