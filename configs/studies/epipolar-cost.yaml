# Does the epipolar cost help the odometry?
#   flowslam ablate epipolar-cost --data DATA
version: 1
name: The epipolar cost
config: kitti
set: {loop.plugin: none}
sequences: [{input: kitti/sequences/03, frames: "0:400"}, kitti/sequences/04]
variants:
  with: {}
  without: {flow.epipolar_weight: 0}
