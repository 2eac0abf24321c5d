# Published networks in the place of the default plugins. It needs the Python package with its extra
# `transformers`, and downloads their weights.
#   flowslam ablate networks --data DATA
version: 2
name: Networks
sequences:
  - name: a road with traffic
    input: kitti/sequences/04
    config: kitti
    frames: "0:60"
    starts: [0, 70, 140, 210]
  - name: a kitchen, seen twice
    input: redkitchen
    frames: "0:980:10"
    starts: [0, 3, 6, 9]
variants:
  the default: {}
  dinov2: {loop.plugin: dinov2}
  detr: {mask.plugin: detr}
metrics: [ate_m, rpe_m, rpe_deg]
