# Does a match's uncertainty help the solver? Only mahalanobis-eight-point reads it, but it also
# decides which matches every solver gets. No solver refits here, so each shows its own estimate.
#   flowslam ablate uncertainty-solver --data DATA
version: 1
name: Uncertainty times solver
config: kitti
set: {loop.plugin: none, odometry.pnp_fusion: "off"}
sequences: [{input: kitti/sequences/04, frames: "0:120"}]
grid:
  uncertainty.plugin: [gaussian-fit, isotropic, structure-tensor, forward-backward]
  solver.plugin: [mahalanobis-eight-point, sampson, eight-point, five-point]
  solver.refit: [false]
