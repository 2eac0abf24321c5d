# The recipe and constants of Ng, Li and Kim for a ground vehicle, without our additions.
version: 2
extends: default
flow: {adjacent_penalty: 7, jump_penalty: 485}
solver: {refit: false}
scale: {vehicle: ground, camera_height_m: 1.7, ground_fit: plane, fusion: average}
refine: {plugin: none}
loop: {min_ssim: 0.38, by_appearance: false}
odometry:
  grid_stride_px: 3
  sparse_points: 0
  local_keyframes: 1
  second_look: false
  min_parallax_px: 0
  max_approach: 0
  pnp_fusion: average
  smooth_scale: false
  drop_moving_things: false
input: {find_fixed_parts: false, check_lens: false}
