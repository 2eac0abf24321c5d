# kitti, trading accuracy, loops and most of the dense model for speed.
version: 2
extends: kitti
flow: {reach_px: 168}
odometry:
  grid_stride_px: 12
  max_matches: 1000
  sparse_points: 250
  min_parallax_px: 60
  max_parallax_share: 0.05
  max_baseline_m: 3.5
loop: {search_every: 14}
