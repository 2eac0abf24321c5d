# Does the epipolar cost help the odometry?
#   flowslam ablate epipolar-cost --data DATA
version: 2
name: The epipolar cost
config: kitti
set: {loop.plugin: none}
sequences:
  - {input: kitti/sequences/03, frames: "0:100", starts: [0, 175, 350, 525, 700]}
  - {input: kitti/sequences/04, frames: "0:54", starts: [0, 54, 108, 162, 216]}
variants:
  without: {flow.epipolar_weight: 0}
  with: {}
metrics: [ate_m, rpe_m, rpe_deg]
