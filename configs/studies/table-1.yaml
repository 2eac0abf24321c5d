# The paper's Table I with the paper's recipe.
#   flowslam ablate table-1 --data DATA
version: 2
name: The paper's Table I
config: paper
set: {odometry.grid_stride_px: 6}  # The preset has 3, which takes three times as long.
sequences: [kitti/sequences/00, kitti/sequences/04]
starts: [0, 1, 2]  # The drives are whole, so these differ only in their chance errors.
variants:
  eight-point: {odometry.pnp_fusion: "off", loop.plugin: none}
  +PnP: {loop.plugin: none}
  +PnP +loops: {}
