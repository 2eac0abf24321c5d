# A ground vehicle with a known camera height. Set your own.
version: 2
extends: default
scale: {vehicle: ground, camera_height_m: 1.66}
refine: {plugin: none}
odometry:
  grid_stride_px: 8    # On a road this is as accurate as 6, in little more than half the time.
  min_parallax_px: 32  # A road scene changes slowly, so longer baselines cost few matches.
  max_baseline_m: 2.5  # Further than this, too little of the road itself matches.
