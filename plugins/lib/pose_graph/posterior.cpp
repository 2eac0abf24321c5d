#include "flowslam/toolkit/pose_graph/posterior.h"

#include <ceres/crs_matrix.h>
#include <tbb/parallel_for.h>

#include <Eigen/SparseCholesky>

namespace flowslam::pose_graph {

struct Posterior::Factor : Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> {};

Posterior::Posterior(ceres::Problem& problem, const NodeBlocks& nodes,
                     const std::vector<double*>& others)
    : nodes_(nodes), world_from_node_(nodes.Poses()) {
  // What nothing determines, such as the size of the whole, must not fail the factorisation.
  constexpr double kLeastInformation = 1e-6;
  std::vector<double*> blocks = others;
  for (int node = 0; node < std::ssize(nodes.start); ++node) blocks.push_back(nodes.Block(node));
  ceres::Problem::EvaluateOptions options;
  for (double* block : blocks) {
    if (!problem.HasParameterBlock(block) || problem.IsParameterBlockConstant(block)) continue;
    options.parameter_blocks.push_back(block);
    // A node that holds the world's frame may have only its scale free.
    const int size = problem.ParameterBlockTangentSize(block);
    if (size == problem.ParameterBlockSize(block)) first_columns_[block] = columns_;
    columns_ += size;
  }
  ceres::CRSMatrix rows;
  if (columns_ == 0 || !problem.Evaluate(options, nullptr, nullptr, nullptr, &rows)) return;
  const Eigen::SparseMatrix<double> jacobian =
      Eigen::Map<const Eigen::SparseMatrix<double, Eigen::RowMajor>>(
          rows.num_rows, rows.num_cols, std::ssize(rows.values), rows.rows.data(), rows.cols.data(),
          rows.values.data());
  factor_ = std::make_unique<Factor>();
  factor_->setShift(kLeastInformation);
  factor_->compute(jacobian.transpose() * jacobian);
}

Posterior::Posterior(Posterior&& other) noexcept = default;
Posterior::~Posterior() = default;

bool Posterior::IsSound() const { return factor_ && factor_->info() == Eigen::Success; }

Eigen::VectorXd Posterior::Variances(const Eigen::MatrixXd& gradients) const {
  constexpr double kHuge = 1e12;
  if (!IsSound()) return Eigen::VectorXd::Constant(gradients.cols(), kHuge);
  const Eigen::ArrayXd variances =
      gradients.cwiseProduct(factor_->solve(gradients)).colwise().sum().cwiseAbs();
  return (variances < kHuge).select(variances, kHuge);
}

Eigen::MatrixXd Posterior::GradientsOf(const double* block, int size) const {
  Eigen::MatrixXd gradients = Eigen::MatrixXd::Zero(columns_, size);
  if (const auto first = first_columns_.find(block); first != first_columns_.end())
    gradients.middleRows(first->second, size).setIdentity();
  return gradients;
}

Eigen::MatrixXd Posterior::GradientsOfTurn(int node) const {
  return GradientsOf(nodes_.Block(node), 7).middleCols<3>(3) *
         world_from_node_[node].rigid.linear().transpose();
}

Eigen::VectorXd Posterior::GradientOfUnit(int node) const {
  return GradientsOf(nodes_.Block(node), 7).col(6);
}

void Posterior::AddShift(int node, const Eigen::Vector3d& slope,
                         Eigen::Ref<Eigen::VectorXd> gradient) const {
  if (const auto first = first_columns_.find(nodes_.Block(node)); first != first_columns_.end())
    gradient.segment<3>(first->second) += slope;
}

Eigen::VectorXd Posterior::GradientOfSize() const {
  const int count = static_cast<int>(world_from_node_.size());
  Eigen::Matrix3Xd offsets(3, count);
  for (int node = 0; node < count; ++node)
    offsets.col(node) = world_from_node_[node].rigid.translation();
  offsets.colwise() -= Eigen::Vector3d(offsets.rowwise().mean());
  offsets /= offsets.squaredNorm() + 1e-30;
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(columns_);
  for (int node = 0; node < count; ++node) AddShift(node, offsets.col(node), gradient);
  return gradient;
}

SlipVariances Posterior::SlipOf(const SlipQuery& query) const {
  // The first column is the scale's gradient, and the others are the rotation's.
  Eigen::MatrixXd gradients = Eigen::MatrixXd::Zero(columns_, 4);
  const auto chord = [&](int from, int to) -> Eigen::Vector3d {
    return world_from_node_[to].rigid.translation() - world_from_node_[from].rigid.translation();
  };
  const auto add_log_length = [&](int from, int to, double sign) {
    const Eigen::Vector3d slope = sign * chord(from, to) / chord(from, to).squaredNorm();
    AddShift(to, slope, gradients.col(0));
    AddShift(from, -slope, gradients.col(0));
  };
  if (!chord(query.before, query.first).isZero(0) && !chord(query.last, query.after).isZero(0)) {
    add_log_length(query.last, query.after, 1);
    add_log_length(query.before, query.first, -1);
  }
  gradients.rightCols<3>() = GradientsOfTurn(query.last) - GradientsOfTurn(query.first);
  const Eigen::VectorXd variances = Variances(gradients);
  return {variances[0], variances.tail<3>().sum()};
}

std::vector<SlipVariances> Posterior::SlipsOf(std::span<const SlipQuery> doubts) const {
  std::vector<SlipVariances> slips(IsSound() ? doubts.size() : 0);
  tbb::parallel_for(std::size_t{0}, slips.size(),
                    [&](std::size_t i) { slips[i] = SlipOf(doubts[i]); });
  return slips;
}

}  // namespace flowslam::pose_graph
