version: 1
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
solver:
  plugin: mahalanobis-eight-point
  inlier_sigmas: 2.5
  max_iterations: 200
  refit: true
scale:
  plugin: ground-and-depth
  camera_height_m: 0
  vehicle: any
  ground_fit: photometric
  fusion: weighted
loop:
  plugin: robust-pose-graph
  search_every: 10
  min_frame_gap: 50
  radius_growth: 0.05
  min_ssim: 0.3
  max_candidates: 3
  min_certain_share: 0.2
  robust: true
odometry:
  grid_stride_px: 6
  max_matches: 3000
  min_corner_motion_px: 2.5
  min_flow_px: 5
  min_parallax_px: 10
  max_baseline_m: 0
  pnp_fusion: weighted
  smooth_scale: true
input:
  path: /data/street
  frames: ""
  calib: ""
  rescale_calib: false
  fov_deg: 0
  mask: ""
  truth: ""
  max_side_px: 1280
  fps: 10
output:
  depth: false
  map_points: 300
  map_max_sigma: 0.03
