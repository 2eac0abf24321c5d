"""Meshes a run's map.ply with PyMeshLab, as its menu would. Usage: mesh.py RUN_FOLDER"""

import sys
from pathlib import Path

import numpy as np
import pymeshlab
from scipy.spatial import KDTree

meshes = pymeshlab.MeshSet()
meshes.load_new_mesh(str(Path(sys.argv[1]) / "map.ply"))
points = meshes.current_mesh().vertex_matrix()
normals = meshes.current_mesh().vertex_normal_matrix()
assert np.allclose(np.linalg.norm(normals, axis=1), 1, atol=1e-3)

meshes.generate_surface_reconstruction_screened_poisson(depth=8, threads=1)
mesh = meshes.current_mesh()
gaps, _ = KDTree(mesh.vertex_matrix()).query(points)
gap_percent = 100 * np.median(gaps) / np.ptp(points, axis=0).max()
print(f"{len(points)} points, {mesh.face_number()} faces, {gap_percent:.2f} % of its size apart")
assert mesh.face_number() > 1000
assert gap_percent < 100 / 2**8  # The side of one of the reconstruction's cells.
