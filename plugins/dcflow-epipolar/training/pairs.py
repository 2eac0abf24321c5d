"""Pairs of small grey images with exact correspondences, for training the feature network."""

from dataclasses import dataclass

import cv2
import numpy as np
import skimage.data
from numpy.typing import NDArray

Image = NDArray[np.float32]

SIZE = 56
# The public-domain and CC0 photographs inside scikit-image's wheel.
PHOTOGRAPHS = ("astronaut", "brick", "camera", "chelsea", "coffee", "grass", "gravel", "rocket")
# These two must equal their namesakes in ../feature_pyramid.cpp.
CONTRAST_WINDOW = 7
CONTRAST_FLOOR = 4.0


@dataclass
class Pair:
    """Pixel (x, y) of `first` is seen at `target[y, x]` in `second`, where `visible`."""

    first: Image
    second: Image
    target: Image
    visible: NDArray[np.bool_]


def render_leaves(rng: np.random.Generator) -> Image:
    """Overlapping polygons and bars of every size, which have the edges of a built scene."""
    canvas = np.full((768, 768), 128, np.uint8)
    for radius in np.sort(5.0 / rng.uniform(0.001, 1, 3000) ** 0.55)[::-1]:
        box = cv2.boxPoints(
            (
                (rng.uniform(0, 768), rng.uniform(0, 768)),
                (2 * radius, 2 * radius * rng.uniform(0.05, 1)),
                rng.choice([0.0, 90.0, rng.uniform(0, 180)]),
            )
        )
        cv2.fillConvexPoly(canvas, box.astype(np.int32), (rng.uniform(10, 245),), cv2.LINE_AA)
    grain = cv2.GaussianBlur(rng.normal(0, 25, canvas.shape), (0, 0), 2.0)
    return np.asarray(canvas + grain, np.float32)


def load_sources(rng: np.random.Generator) -> list[Image]:
    """Every photograph and four renderings, each at three sizes."""
    images = [render_leaves(rng) for _ in range(4)]
    for name in PHOTOGRAPHS:
        photograph = np.asarray(getattr(skimage.data, name)(), np.float32)
        images.append(photograph.mean(axis=2) if photograph.ndim == 3 else photograph)
    return [
        np.asarray(cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA))
        for image in images
        for scale in (0.6, 0.35, 0.2)
    ]


def normalise_contrast(image: Image) -> Image:
    window = (CONTRAST_WINDOW, CONTRAST_WINDOW)
    detail = image - cv2.blur(image, window)
    return np.asarray(detail / (cv2.blur(np.abs(detail), window) + CONTRAST_FLOOR), np.float32)


def random_motion(rng: np.random.Generator) -> Image:
    """An affine map about the centre, as strong as a car sees on the road ahead."""
    strength = rng.choice([0.03, 0.1, 0.2])
    linear = np.exp(rng.normal(0, strength)) * np.eye(2) + rng.normal(0, strength / 2, (2, 2))
    linear[0, 1] += rng.normal(0, strength)
    centre = np.full(2, SIZE / 2)
    shift = centre - linear @ centre + rng.uniform(-5, 5, 2)
    return np.column_stack([linear, shift]).astype(np.float32)


def moving_layer(source: Image, motion: Image, rng: np.random.Generator) -> tuple[Image, Image]:
    """Two views of a random part of `source`. Both are resampled, so neither is sharper."""
    angle = rng.choice([0, 90, 180, 270]) + rng.normal(0, 10)
    centre = (rng.uniform(0, source.shape[1]), rng.uniform(0, source.shape[0]))
    crop = np.vstack([cv2.getRotationMatrix2D(centre, angle, rng.uniform(0.9, 1.3)), [0, 0, 1]])
    crop[:2, 2] += SIZE / 2 - np.array(centre)
    gain = np.exp(rng.uniform(-2.0, 0.2))
    level = rng.uniform(50, 200)
    first, second = (
        level + gain * (np.asarray(view, np.float32) - 128)
        for view in (
            cv2.warpAffine(source, warp, (SIZE, SIZE), borderMode=cv2.BORDER_REFLECT_101)
            for warp in (crop[:2], motion @ crop)
        )
    )
    return first, second


def photograph_again(image: Image, rng: np.random.Generator) -> Image:
    """Adds the blur, exposure and noise that differ between two frames of a real camera."""
    blurred = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.2, 0.7), sigmaY=rng.uniform(0.2, 0.7))
    noise = rng.normal(0, rng.uniform(0.2, 1.5), image.shape)
    exposed = np.clip(blurred * np.exp(rng.normal(0, 0.1)) + noise, 0, 255)
    return normalise_contrast(exposed.astype(np.float32))


def make_pair(sources: list[Image], rng: np.random.Generator) -> Pair:
    """A background, and in half of the pairs a blob that moves in front of it."""
    pixels = np.dstack([*np.meshgrid(np.arange(SIZE), np.arange(SIZE)), np.ones((SIZE, SIZE))])
    back, front = random_motion(rng), random_motion(rng)
    back_views = moving_layer(sources[rng.integers(len(sources))], back, rng)
    front_views = moving_layer(sources[rng.integers(len(sources))], front, rng)
    field = cv2.resize(rng.normal(0, 1, (4, 4)), (SIZE, SIZE), interpolation=cv2.INTER_CUBIC)
    cover = np.clip((field - rng.choice([0.4, 10.0])) * 15, 0, 1).astype(np.float32)
    covers = (cover, np.asarray(cv2.warpAffine(cover, front, (SIZE, SIZE)), np.float32))
    first, second = (
        photograph_again(alpha * near + (1 - alpha) * far, rng)
        for alpha, near, far in zip(covers, front_views, back_views, strict=True)
    )
    in_front = cover > 0.5
    target = np.where(in_front[..., None], pixels @ front.T, pixels @ back.T).astype(np.float32)
    hidden = np.asarray(cv2.remap(covers[1], target[..., 0], target[..., 1], cv2.INTER_LINEAR))
    return Pair(first, second, target, in_front | (hidden < 0.5))
