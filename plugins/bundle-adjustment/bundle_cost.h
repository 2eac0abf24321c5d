#pragma once

#include <ceres/cost_function.h>

#include "depth_elimination.h"
#include "flowslam/toolkit/pose_graph/edge_error.h"

namespace flowslam::bundle_adjustment {

/// All that Ceres varies, as changes from a start.
struct Unknowns {
  const std::vector<Similarity>& start;
  std::vector<pose_graph::Vector7d> changes;  ///< One for each node.
  LensChange start_lens;
  /// The lens changes by `lens` times the prior's deviations, so a deviation of 0 holds it fixed.
  LensChange lens_sigmas;
  LensChange lens = LensChange::Zero();
  std::vector<double> log_zooms = {};  ///< One for each node, or none.

  pose_graph::MovedNode Node(int node) const { return {start[node], changes[node]}; }
  bool HasZooms() const { return !log_zooms.empty(); }
  int MotionSize() const { return HasZooms() ? kZoomingPoseSize : kPoseSize; }
  LensChange Lens() const { return start_lens + lens.cwiseProduct(lens_sigmas); }
};

/// A whole bundle as one residual block, on its host, its views, the lens and any zooms. A block
/// for each sighting would give the same steps, but take Ceres many times the memory and the time.
class BundleCost : public ceres::CostFunction {
 public:
  /// The bundle's cost is multiplied by `weight`.
  BundleCost(Bundle& bundle, const PointOptions& options, double weight, const Unknowns& unknowns);

  std::vector<double*> ParameterBlocks(Unknowns& unknowns) const;

  /// Does the work for Evaluate, which only copies the result. Bundles can do so in parallel.
  /// `cameras` are those of the unknowns.
  void Linearise(const Unknowns& unknowns, const Cameras& cameras);
  bool Evaluate(const double* const* parameters, double* residuals,
                double** jacobians) const override;

  /// Linearise moves the depths, starting from those that were last accepted. A step that Ceres
  /// rejects may be wild, and must leave no trace in them.
  void AcceptDepths();
  void RestoreDepths();

 private:
  Bundle& bundle_;
  PointOptions options_;
  double weight_;
  std::vector<float> accepted_inverse_depths_;
  Eigen::VectorXd residuals_;
  Eigen::MatrixXd jacobian_;  ///< By all the parameter blocks, side by side.
};

}  // namespace flowslam::bundle_adjustment
