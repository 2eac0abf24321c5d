# Needs no download.
#   flowslam ablate simulated
version: 1
name: One swap at a time, on rendered drives
config: kitti
sequences:
  - {simulate: street, length: 130}
  - {simulate: highway, length: 60}
variants:
  kitti: {}
  dis: {flow.plugin: dis}
  isotropic: {uncertainty.plugin: isotropic}
  sampson: {solver.plugin: sampson}
  ground-plane: {scale: {plugin: ground-plane, camera_height_m: 1.66}}
seeds: [0, 1]
