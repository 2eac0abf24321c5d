// A plugin that includes this file links Ceres itself.
#pragma once

#include <map>
#include <memory>

#include "flowslam/refiner.h"
#include "flowslam/toolkit/pose_graph/ceres_costs.h"

namespace flowslam::pose_graph {

/// The covariance of a Ceres problem's unknowns, which is the inverse of J'J at its solution. A
/// quantity with the gradient g has the variance g' (J'J)^-1 g. Gradients are columns.
class Posterior {
 public:
  /// The unknowns are the nodes and the `others`, as far as they are in the problem and free.
  Posterior(ceres::Problem& problem, const NodeBlocks& nodes, const std::vector<double*>& others);
  Posterior(Posterior&& other) noexcept;
  ~Posterior();

  /// False if the factorisation failed. Every variance is then huge.
  bool IsSound() const;
  Eigen::VectorXd Variances(const Eigen::MatrixXd& gradients) const;

  /// Of a block's own values. Zero if it is held.
  Eigen::MatrixXd GradientsOf(const double* block, int size) const;
  /// Of a node's small turn, in the world's axes.
  Eigen::MatrixXd GradientsOfTurn(int node) const;
  /// Of the logarithm of a node's unit, and of that of the nodes' spread about their middle.
  Eigen::VectorXd GradientOfUnit(int node) const;
  Eigen::VectorXd GradientOfSize() const;

  /// Empty unless it is sound.
  std::vector<SlipVariances> SlipsOf(std::span<const SlipQuery> doubts) const;

 private:
  struct Factor;

  void AddShift(int node, const Eigen::Vector3d& slope, Eigen::Ref<Eigen::VectorXd> gradient) const;
  SlipVariances SlipOf(const SlipQuery& query) const;

  NodeBlocks nodes_;
  std::vector<Similarity> world_from_node_;
  std::map<const double*, int> first_columns_;  ///< Of the blocks that are wholly free.
  int columns_ = 0;
  std::unique_ptr<Factor> factor_;
};

}  // namespace flowslam::pose_graph
