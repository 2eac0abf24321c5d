# One swapped stage at a time. It needs no download.
#   flowslam ablate simulated
version: 2
name: One swap at a time, on rendered drives
config: kitti
set: {loop.plugin: none}
sequences:
  - {simulate: street, length: 240, frames: "0:60", starts: [0, 60, 120, 180]}
  - {simulate: highway, length: 180, frames: "0:45", starts: [0, 45, 90, 135]}
variants:
  kitti: {}
  dis: {flow.plugin: dis}
  isotropic: {uncertainty.plugin: isotropic}
  sampson: {solver.plugin: sampson}
  no refit: {solver.refit: false}
  ground-plane: {scale: {plugin: ground-plane, camera_height_m: 1.66}}
metrics: [ate_m, rpe_m, rpe_deg]
