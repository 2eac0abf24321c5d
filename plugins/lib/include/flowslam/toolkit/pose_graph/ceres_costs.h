// A pose graph's terms for Ceres, whose parameters are the changes of MovedNode. With a size of 6
// the scales are fixed. A plugin that includes this file links Ceres itself.
#pragma once

#include <ceres/problem.h>
#include <ceres/sized_cost_function.h>

#include <span>

#include "flowslam/toolkit/pose_graph/edge_error.h"

namespace flowslam::pose_graph {

template <int kSize>
MovedNode Moved(const Similarity& start, const double* change) {
  Vector7d padded = Vector7d::Zero();
  std::copy_n(change, kSize, padded.data());
  return {start, padded};
}

/// Each node's start, and its change from there, which is its parameter block.
struct NodeBlocks {
  const std::vector<Similarity>& start;
  std::vector<Vector7d>& changes;

  double* Block(int node) const { return changes[node].data(); }
  MovedNode Node(int node) const { return {start[node], changes[node]}; }
  std::vector<Similarity> Poses() const;
};

/// An edge whose information is multiplied by `weight`.
template <int kSize>
class EdgeCost : public ceres::SizedCostFunction<7, kSize, kSize> {
 public:
  EdgeCost(const PoseEdge& edge, double weight, const std::vector<Similarity>& starts)
      : edge_(edge), starts_(starts), whitener_(std::sqrt(weight) * EdgeWhitener(edge)) {}

  bool Evaluate(const double* const* changes, double* residuals,
                double** jacobians) const override {
    const MovedNode first = Moved<kSize>(starts_[edge_.first], changes[0]);
    const MovedNode second = Moved<kSize>(starts_[edge_.second], changes[1]);
    Vector7d::Map(residuals) = whitener_ * EdgeError(edge_, first.pose, second.pose);
    if (jacobians == nullptr) return true;

    const std::array<Matrix7d, 2> blocks = EdgeJacobians(edge_, first, second);
    for (int i = 0; i < 2; ++i) {
      if (jacobians[i] == nullptr) continue;
      const Matrix7d whitened = whitener_ * blocks[i];
      Eigen::Matrix<double, 7, kSize, Eigen::RowMajor>::Map(jacobians[i]) =
          whitened.leftCols<kSize>();
    }
    return true;
  }

 private:
  const PoseEdge& edge_;
  const std::vector<Similarity>& starts_;
  Matrix7d whitener_;
};

/// Holds a node's scale near a prior, from which its log scale starts `start_error` away.
class ScalePriorCost : public ceres::SizedCostFunction<1, 7> {
 public:
  ScalePriorCost(double information, double start_error)
      : whitener_(std::sqrt(information)), start_error_(start_error) {}

  bool Evaluate(const double* const* changes, double* residual, double** jacobians) const override {
    *residual = whitener_ * (start_error_ + changes[0][6]);
    if (jacobians != nullptr && jacobians[0] != nullptr) {
      Vector7d::Map(jacobians[0]) = whitener_ * Vector7d::Unit(6);
    }
    return true;
  }

 private:
  double whitener_;
  double start_error_;
};

/// The errors slopes * x + at_start, where x is several parameter blocks in a row.
struct LinearErrors {
  Eigen::MatrixXd slopes;
  Eigen::VectorXd at_start;
};

class LinearCost : public ceres::CostFunction {
 public:
  LinearCost(LinearErrors errors, const std::vector<int>& block_sizes);
  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  LinearErrors errors_;
};

/// Adds the priors with a robust loss. What they leave open, as the roll about a straight road,
/// stays as it is.
void AddPositionPriors(std::span<const PositionPrior> priors, const NodeBlocks& nodes,
                       ceres::Problem& problem);

}  // namespace flowslam::pose_graph
