# Tracks a stretch of footage that has no calibration, to find its lens. The priors are wide, since
# the lens is only a guess.
version: 2
extends: default
odometry: {min_parallax_px: 10} # The frames are already spaced.
refine:
  focal_sigma: 0.3
  centre_sigma: 0.03
  k1_sigma: 0.2
  distant_views: 1
  max_distant_views: 20
loop: {plugin: none}
output: {map_points: 0}
