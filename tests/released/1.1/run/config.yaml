version: 2
seed: 0
flow:
  plugin: dcflow-epipolar
  weights: ""
  reach_px: 240
  epipolar_weight: 0.2
  epipolar_truncation_px: 6
  adjacent_penalty: 7
  jump_penalty: 200
uncertainty:
  plugin: gaussian-fit
  cost_scale: 400
  max_cost_rise: 0.3
  min_sigma_px: 0.05
  terms: both
solver:
  plugin: mahalanobis-eight-point
  inlier_sigmas: 2.5
  max_iterations: 200
  refit: true
scale:
  plugin: ground-and-depth
  camera_height_m: 1.66
  vehicle: ground
  ground_fit: photometric
  fusion: weighted
refine:
  plugin: none
loop:
  plugin: robust-pose-graph
  search_every: 10
  min_frame_gap: 50
  radius_growth: 0.05
  min_ssim: 0.3
  by_appearance: true
  max_candidates: 3
  min_certain_share: 0.2
  robust: true
odometry:
  grid_stride_px: 0
  max_matches: 3000
  sparse_points: 400
  min_corner_motion_px: 2.5
  min_flow_px: 5
  min_parallax_px: 32
  max_parallax_share: 0.025
  max_approach: 0.4
  max_baseline_m: 2.5
  pnp_fusion: weighted
  drop_moving_things: true
  smooth_scale: true
input:
  path: /data/street
  frames: ""
  calib: ""
  rescale_calib: false
  stretch_calib: false
  fov_deg: 0
  find_lens: true
  find_fixed_parts: true
  mask: ""
  truth: ""
  max_side_px: 480
  fps: 10
  lens_model: auto
  time_unit: auto
  truth_frame: auto
  truth_time_unit: auto
  truth_quaternion: auto
  truth_time_offset_s: 0
  map: ""
  topic: ""
  stall_s: 10
  capture_size: ""
output:
  depth: false
  map: true
  colmap: false
  map_points: 1000000
  map_max_sigma: 0.03
  map_voxel: 0.01
