"""Checks a run's COLMAP export with pycolmap. Usage: colmap.py RUN_FOLDER"""

import csv
import sys
from pathlib import Path

import numpy as np
import pycolmap

run = Path(sys.argv[1])
model = pycolmap.Reconstruction(run / "colmap/sparse/0")
with open(run / "keyframes.csv") as table:
    keyframes = {f"{int(row['frame']):06}.jpg": row for row in csv.DictReader(table)}

assert {image.name for image in model.images.values()} == keyframes.keys()
for image in model.images.values():
    position = [float(keyframes[image.name][axis]) for axis in "xyz"]
    assert np.allclose(image.projection_center(), position, atol=1e-5), image.name
    bitmap = pycolmap.Bitmap.read(run / "colmap/images" / image.name, as_rgb=True)
    assert image.camera.model.name == "PINHOLE"
    assert np.allclose(2 * image.camera.params[2:], [bitmap.width, bitmap.height])
    assert (bitmap.width, bitmap.height) == (image.camera.width, image.camera.height)

stored_px = model.compute_mean_reprojection_error()
model.update_point_3d_errors()
error_px = model.compute_mean_reprojection_error()
print(
    f"{model.num_images()} images, {model.num_points3D()} points, "
    f"tracks of {model.compute_mean_track_length():.1f}, reprojection error {error_px:.3f} px"
)
assert abs(error_px - stored_px) < 1e-6
assert 0.01 < error_px < 1  # Matches that were measured are never exact.
assert model.compute_mean_observations_per_reg_image() > 100
