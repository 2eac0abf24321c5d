// A plugin that includes this file links Ceres itself.
#pragma once

#include "flowslam/toolkit/motion/inertial_error.h"
#include "flowslam/toolkit/pose_graph/posterior.h"

namespace flowslam::motion {

/// An IMU's part of a Ceres problem over a pose graph: a state at each node, the calibration, and
/// the preintegrated steps that tie them to the nodes. All its unknowns are changes from a start.
class InertialTerms {
 public:
  /// The fit's steps lead from `first_node` on. The nodes must outlive the problem, as must this.
  InertialTerms(InertialFit start, const pose_graph::NodeBlocks& nodes, int first_node,
                ceres::Problem& problem);
  InertialTerms(const InertialTerms&) = delete;
  InertialTerms& operator=(const InertialTerms&) = delete;

  /// Adds the fit's prior, for the calibration and for the first state's biases.
  void AddPrior(ceres::Problem& problem);

  double* SharedBlock() { return shared_.data(); }
  double* StateBlock(int node) { return states_[node - first_node_].data(); }
  std::vector<double*> Blocks();

  /// The fit where the unknowns now are. Its estimate has the biases of `node`, and the deviations
  /// that it had.
  InertialFit Moved(int node) const;

  /// That estimate with its deviations. Up's is as the camera of `node` sees it, and the unit's is
  /// that of the size whose logarithm has this gradient.
  ImuEstimate Assessed(const pose_graph::Posterior& posterior, int node,
                       const Eigen::VectorXd& size_gradient) const;

 private:
  class StepCost;

  InertialFit start_;
  pose_graph::NodeBlocks nodes_;
  int first_node_;
  Shared::Vector shared_ = Shared::Vector::Zero();
  std::vector<Vector9d> states_;
};

}  // namespace flowslam::motion
