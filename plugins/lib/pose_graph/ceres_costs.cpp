#include "flowslam/toolkit/pose_graph/ceres_costs.h"

#include <ceres/loss_function.h>

namespace flowslam::pose_graph {
namespace {

class PositionCost : public ceres::SizedCostFunction<3, 7> {
 public:
  PositionCost(PositionPrior prior, const Similarity& start)
      : prior_(std::move(prior)), start_(start) {}

  bool Evaluate(const double* const* changes, double* residuals,
                double** jacobians) const override {
    const MovedNode node = Moved<7>(start_, changes[0]);
    const Eigen::Matrix3d rotation = node.pose.rigid.linear();
    const Eigen::Vector3d offset = node.pose.scale * prior_.position_in_node;
    Eigen::Vector3d::Map(residuals) =
        (node.pose.rigid * offset - prior_.position_in_world).cwiseQuotient(prior_.sigma);
    if (jacobians == nullptr || jacobians[0] == nullptr) return true;
    Eigen::Matrix<double, 3, 7> slopes;
    slopes << Eigen::Matrix3d::Identity(), -rotation * Skew(offset) * node.turn_by_change,
        rotation * offset;
    Eigen::Matrix<double, 3, 7, Eigen::RowMajor>::Map(jacobians[0]) =
        prior_.sigma.cwiseInverse().asDiagonal() * slopes;
    return true;
  }

 private:
  PositionPrior prior_;
  const Similarity& start_;
};

}  // namespace

std::vector<Similarity> NodeBlocks::Poses() const {
  std::vector<Similarity> poses;
  for (int node = 0; node < std::ssize(start); ++node) poses.push_back(Node(node).pose);
  return poses;
}

LinearCost::LinearCost(LinearErrors errors, const std::vector<int>& block_sizes)
    : errors_(std::move(errors)) {
  set_num_residuals(static_cast<int>(errors_.at_start.size()));
  mutable_parameter_block_sizes()->assign(block_sizes.begin(), block_sizes.end());
}

bool LinearCost::Evaluate(const double* const* blocks, double* residuals,
                          double** jacobians) const {
  using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  auto errors = Eigen::VectorXd::Map(residuals, num_residuals());
  errors = errors_.at_start;
  for (int block = 0, column = 0; block < std::ssize(parameter_block_sizes()); ++block) {
    const int size = parameter_block_sizes()[block];
    const auto slopes = errors_.slopes.middleCols(column, size);
    errors += slopes.lazyProduct(Eigen::VectorXd::Map(blocks[block], size));
    if (jacobians != nullptr && jacobians[block] != nullptr)
      RowMajor::Map(jacobians[block], num_residuals(), size) = slopes;
    column += size;
  }
  return true;
}

void AddPositionPriors(std::span<const PositionPrior> priors, const NodeBlocks& nodes,
                       ceres::Problem& problem) {
  constexpr double kWidthSigmas = 3;
  if (priors.empty()) return;
  for (const PositionPrior& prior : priors) {
    problem.AddResidualBlock(new PositionCost(prior, nodes.start[prior.node]),
                             new ceres::CauchyLoss(kWidthSigmas), nodes.Block(prior.node));
  }
  // To a radian, and to a factor of e in scale.
  problem.AddResidualBlock(
      new LinearCost({Matrix7d::Identity().bottomRows<4>(), Eigen::Vector4d::Zero()}, {7}), nullptr,
      nodes.Block(priors[priors.size() / 2].node));
}

}  // namespace flowslam::pose_graph
