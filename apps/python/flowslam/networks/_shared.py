"""What the networks' plugins have in common: their extras, their weights and their pictures."""

import importlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import flowslam

Planes = NDArray[np.float32]
"""Channels x rows x columns."""

IMAGENET_MEAN = (123.675, 116.28, 103.53)
IMAGENET_DEVIATION = (58.395, 57.12, 57.375)


def require(module: str, extra: str) -> Any:  # noqa: ANN401  These libraries bring no types.
    """Imports a library that one of the package's extras brings."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as missing:
        raise flowslam.InputError(
            f"it needs {missing.name}; install that with pip install 'flowslam[{extra}]'"
        ) from missing


def planes_of(frame: flowslam.Frame, order: str = "rgb") -> Planes:
    """From 0 to 255, as "rgb", "bgr" or "grey". The last has three equal planes too."""
    if frame.colour is None or order == "grey":
        return np.repeat(frame.grey[np.newaxis], 3, axis=0).astype(np.float32)
    return frame.colour.transpose(2, 0, 1)[:: 1 if order == "bgr" else -1].astype(np.float32)


def normalised(planes: Planes, mean: ArrayLike, deviation: ArrayLike) -> Planes:
    shifted = planes - np.reshape(mean, (-1, 1, 1))
    return np.asarray(shifted / np.reshape(deviation, (-1, 1, 1)), np.float32)


def size_for(shape: tuple[int, ...], short_side: int, multiple: int) -> tuple[int, int]:
    """Rows and columns in about a picture's proportions. A short side of 0 keeps its own."""
    rows, cols = shape[-2:]
    cells = (short_side / min(rows, cols) if short_side else 1) / multiple
    return max(1, round(rows * cells)) * multiple, max(1, round(cols * cells)) * multiple


def resized(planes: Planes, size: tuple[int, ...], extra: str) -> Planes:
    """Interpolates linearly, and averages where it shrinks."""
    if planes.shape[1:] == size:
        return planes
    image = require("PIL.Image", extra)
    linear = image.Resampling.BILINEAR
    return np.stack([np.asarray(image.fromarray(p).resize(size[::-1], linear)) for p in planes])


def stretch_between(small: tuple[int, ...], full: tuple[int, ...]) -> Planes:
    """The factors by which the x and the y of a flow grow from one size to another."""
    return (np.array(full[::-1]) / small[::-1]).reshape(2, 1, 1).astype(np.float32)


def load_transformer(kind: str, name: str, folder: Path | None, device: str) -> Any:  # noqa: ANN401
    """A model of the library transformers, from a folder or else from Hugging Face."""
    require("torch", "transformers")
    transformers = require("transformers", "transformers")
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    if folder and not (folder / "config.json").is_file():
        raise flowslam.InputError(f"{folder} has no config.json; name a copy of {name}")
    try:
        return getattr(transformers, kind).from_pretrained(folder or name).to(device).eval()
    except (OSError, ValueError, RuntimeError, AssertionError) as error:
        raise flowslam.InputError(
            f"cannot load {folder or name} on {device}: {error}; check the name and the device, or "
            "download the model elsewhere and set its folder"
        ) from error
