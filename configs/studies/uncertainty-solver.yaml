# Does a match's uncertainty help the solver? Only mahalanobis-eight-point reads it, but it also
# decides which matches every solver gets. No solver refits here, so each shows its own estimate.
#   flowslam ablate uncertainty-solver --data DATA
version: 2
name: Uncertainty times solver
config: kitti
set: {loop.plugin: none, odometry.pnp_fusion: "off"}
sequences: [{input: kitti/sequences/04, frames: "0:54"}]
starts: [0, 54, 108, 162, 216]
grid:
  uncertainty.plugin: [gaussian-fit, isotropic, structure-tensor, forward-backward]
  solver.plugin: [mahalanobis-eight-point, sampson, eight-point, five-point]
  solver.refit: [false]
metrics: [ate_m, rpe_m, rpe_deg]
