# A ground vehicle with a known camera height. Set your own.
version: 2
extends: default
scale: {vehicle: ground, camera_height_m: 1.66}
refine: {plugin: none}
odometry:
  grid_stride_px: 0    # By the frames' size. On large ones, 8 px is as accurate as 6, and quicker.
  min_parallax_px: 32  # A road scene changes slowly, so longer baselines cost few matches.
  second_look: false   # A drive seldom sees a place twice, and the images would take memory.
  max_baseline_m: 2.5  # Further than this, too little of the road itself matches.
