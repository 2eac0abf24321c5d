"""Warps each image of a run's COLMAP export into its neighbours. Usage: warp.py RUN_FOLDER

A splat can only be as sharp as its images agree. So the sparse points of each image are joined into
triangles, the image is carried over those into the next ones, and each patch is compared there. The
same with the neighbour's pose off by a degree shows that the comparison can fail.
"""

import sys
from pathlib import Path

import numpy as np
import pycolmap
from scipy.interpolate import LinearNDInterpolator
from scipy.ndimage import map_coordinates
from scipy.spatial.transform import Rotation

PATCH = np.stack(np.meshgrid(*2 * [np.arange(-7, 8)]), axis=-1).reshape(-1, 2)
LEAST_CONTRAST = 8

folder = Path(sys.argv[1]) / "colmap"
model = pycolmap.Reconstruction(folder / "sparse/0")
images = sorted(
    (each for each in model.images.values() if each.num_points3D > 50), key=lambda each: each.name
)


def grey_at(image, pixels):
    """Pixels count from the corner, as in COLMAP. What is outside is NaN."""
    grey = pycolmap.Bitmap.read(folder / "images" / image.name, as_rgb=False).to_array()
    rows_and_columns = np.nan_to_num(pixels[..., ::-1] - 0.5, nan=-1).transpose(2, 0, 1)
    return map_coordinates(grey.astype(float), rows_and_columns, order=1, cval=np.nan)


def patches_in_world(image):
    """The pixels of a lattice of patches, and their points on the image's triangles."""
    seen = [each for each in image.points2D if each.has_point3D()]
    points = image.cam_from_world() * np.array(
        [model.points3D[each.point3D_id].xyz for each in seen]
    )
    inverse_depth = LinearNDInterpolator([each.xy for each in seen], 1 / points[:, 2])
    size = np.array([image.camera.width, image.camera.height])
    middles = np.stack(np.meshgrid(*2 * [np.linspace(0.05, 0.95, 20)]), axis=-1).reshape(-1, 1, 2)
    pixels = middles * size + PATCH
    rays = (
        np.dstack([pixels, np.ones(pixels.shape[:2])])
        @ np.linalg.inv(image.camera.calibration_matrix()).T
    )
    in_camera = (rays / inverse_depth(pixels)[..., None]).reshape(-1, 3)
    return pixels, image.cam_from_world().inverse() * in_camera


def correlations(image, neighbour, error_deg):
    pixels, points = patches_in_world(image)
    error = Rotation.from_euler("y", error_deg, degrees=True).as_matrix()
    seen = (neighbour.cam_from_world() * points) @ (neighbour.camera.calibration_matrix() @ error).T
    own = grey_at(image, pixels)
    other = grey_at(neighbour, (seen[:, :2] / seen[:, 2:]).reshape(pixels.shape))
    own, other = (each - each.mean(axis=1, keepdims=True) for each in (own, other))
    usable = (own.std(axis=1) > LEAST_CONTRAST) & np.isfinite(other).all(axis=1)
    return (own * other)[usable].mean(axis=1) / (own.std(axis=1) * other.std(axis=1) + 1e-9)[usable]


def median_correlation(offset, error_deg=0):
    pairs = zip(images, images[offset:], strict=False)
    return np.median(np.concatenate([correlations(*pair, error_deg) for pair in pairs]))


next_one, third, spoilt = median_correlation(1), median_correlation(3), median_correlation(1, 1)
print(
    f"{len(images)} images; the median patch correlates by {next_one:.3f} in the next, by "
    f"{third:.3f} in the third, and by {spoilt:.3f} with a pose that is off by a degree"
)
assert next_one > 0.9 and third > 0.8
assert spoilt < next_one - 0.2
