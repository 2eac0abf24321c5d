#pragma once

#include <ceres/evaluation_callback.h>
#include <ceres/problem.h>

#include "bundle_cost.h"
#include "flowslam/toolkit/motion/inertial_terms.h"
#include "terms.h"

namespace flowslam::bundle_adjustment {

/// The terms as a Ceres problem. Ceres runs on one thread, and the bundles are linearised on all,
/// each by itself, so that the result does not depend on their number.
class Problem : private ceres::EvaluationCallback {
 public:
  /// Both must outlive the problem.
  Problem(const Terms& terms, const Estimate& start);

  /// Levenberg-Marquardt, which also moves the bundles' inverse depths. Gives the start if it
  /// fails.
  Estimate Solve(int max_steps);

  /// The covariance at the start, which should be a solution. It must not outlive the problem.
  pose_graph::Posterior Covariance();
  /// The lens's deviations with all the poses free, as shares of the prior's.
  LensChange LensSigmaShares(const pose_graph::Posterior& posterior) const;
  /// Nothing unless the problem has an IMU.
  std::optional<ImuEstimate> AssessImu(const pose_graph::Posterior& posterior) const;

 private:
  void PrepareForEvaluation(bool jacobians, bool new_point) override;

  void MoveNodes();

  double* Block(int node) { return unknowns_.changes[node].data(); }
  pose_graph::NodeBlocks Nodes() { return {unknowns_.start, unknowns_.changes}; }
  int MiddleNode() const { return terms_.bundles[terms_.bundles.size() / 2].host; }
  void AddLensPrior();
  void AddZoomPriors(double share);
  void AddBundle(Bundle& bundle, double weight);
  void AddEdge(const PoseEdge& edge, double weight, ceres::LossFunction* loss);
  void AddCue(const MetricCue& cue);
  void HoldEarlyNodes();

  const Terms& terms_;
  const Estimate& start_;
  std::vector<PoseEdge> odometry_;  ///< With the weights that they have here.
  Unknowns unknowns_;
  std::vector<Similarity> world_from_node_;  ///< Where the unknowns put them.
  std::vector<BundleCost*> costs_;           ///< The problem owns them.
  std::optional<motion::InertialTerms> inertial_;
  ceres::Problem problem_;
};

}  // namespace flowslam::bundle_adjustment
