# What each other sensor is worth beside the camera, on rendered scenes with exact truth.
#   flowslam ablate sensors
version: 2
name: One sensor at a time
set: {loop.plugin: none}
sequences:
  - {name: a walk, simulate: room, frames: "0:180", starts: [0, 60, 120, 180]}
  - {name: a pan between two walks, simulate: room, variation: 4, frames: "60:240", starts: [0, 20, 40, 60]}
  - {name: a drive, simulate: street, length: 240, frames: "0:90", starts: [0, 50, 100, 150]}
variants:
  monocular: {}
  IMU: {input.imu: auto}
  stereo: {input.right: auto}
  RGB-D: {input.depth: auto}
metrics: [ate_m, rpe_m, rpe_deg]
