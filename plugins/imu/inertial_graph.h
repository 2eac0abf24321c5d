#pragma once

#include "flowslam/toolkit/motion/imu_log.h"
#include "flowslam/toolkit/motion/inertial_terms.h"
#include "gyroscope_fit.h"

namespace flowslam::imu {

/// A pose graph with an IMU fitted to it, and the time of each node.
struct InertialPath {
  PoseGraph graph;
  std::vector<double> times_s;
  InertialFit fit;

  /// Makes the fit's steps anew, with its present biases and clock.
  void Integrate(const motion::ImuLog& log, const motion::ImuNoise& noise);
};

/// The least-squares problem of a path's edges and its IMU.
class InertialGraph {
 public:
  /// What holds the world's frame, and stands for all that is not in the path.
  struct Anchor {
    int node = 0;
    /// Over the first node, its state and what the steps share. It replaces the fit's prior.
    std::optional<pose_graph::LinearErrors> carried = {};
    bool holds_all_nodes = false;
  };

  InertialGraph(const InertialPath& path, const Anchor& anchor);

  /// Moves `path`, which is the one that was given, and `anchor` with it.
  void Solve(int max_steps, InertialPath& path, Anchor& anchor);

  /// After that: the chi-square for each degree of freedom, which is about 1 or less if all is
  /// well.
  double Misfit() const { return misfit_; }
  pose_graph::Posterior Covariance() { return {problem_, Nodes(), terms_.Blocks()}; }
  motion::InertialTerms& Terms() { return terms_; }

  /// For a path of two nodes: what it says of the second, with the first marginalised.
  pose_graph::LinearErrors CarriedToSecond();

 private:
  pose_graph::NodeBlocks Nodes() { return {graph_.world_from_node, changes_}; }
  std::vector<double*> CarriedBlocks(int node);

  const PoseGraph graph_;
  std::vector<pose_graph::Vector7d> changes_;
  ceres::Problem problem_;
  motion::InertialTerms terms_;
  double misfit_ = 0;
};

/// Gives a path its first fit. The poses are held, so that the metre and gravity are nearly linear.
void Align(const GyroscopeFit& gyroscope, const motion::ImuLog& log, const motion::ImuNoise& noise,
           InertialPath& path);

}  // namespace flowslam::imu
