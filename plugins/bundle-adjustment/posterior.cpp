#include "posterior.h"

namespace flowslam::bundle_adjustment {

Posterior::Posterior(const Eigen::SparseMatrix<double>& jacobian, std::vector<int> first_columns)
    : first_columns_(std::move(first_columns)) {
  // What nothing determines, such as the size of the whole, must not fail the factorisation.
  constexpr double kLeastInformation = 1e-6;
  factor_.setShift(kLeastInformation);
  factor_.compute(jacobian.transpose() * jacobian);
}

LensChange Posterior::LensSigmaShares() const {
  if (!IsSound()) return LensChange::Ones();
  const Eigen::MatrixXd covariance =
      factor_.solve(Eigen::MatrixXd::Identity(factor_.cols(), kLensSize).eval());
  const LensChange shares = covariance.diagonal().cwiseSqrt();
  return shares.allFinite() ? LensChange(shares.cwiseMin(1)) : LensChange::Ones();
}

// A quantity with the gradient g has the variance g' (J'J)^-1 g. The first column is the scale's
// gradient, and the others are the rotation's.
SlipVariances Posterior::SlipOf(const SlipQuery& query,
                                const std::vector<Similarity>& world_from_node) const {
  Eigen::MatrixXd gradients = Eigen::MatrixXd::Zero(factor_.cols(), 4);
  const auto chord = [&](int from, int to) -> Eigen::Vector3d {
    return world_from_node[to].rigid.translation() - world_from_node[from].rigid.translation();
  };
  const auto add_log_length = [&](int from, int to, double sign) {
    const Eigen::Vector3d slope = sign * chord(from, to) / chord(from, to).squaredNorm();
    if (first_columns_[to] >= 0) gradients.block<3, 1>(first_columns_[to], 0) += slope;
    if (first_columns_[from] >= 0) gradients.block<3, 1>(first_columns_[from], 0) -= slope;
  };
  const auto add_turn = [&](int node, double sign) {
    if (first_columns_[node] >= 0)
      gradients.block<3, 3>(first_columns_[node] + 3, 1) +=
          sign * world_from_node[node].rigid.linear().transpose();
  };
  if (!chord(query.before, query.first).isZero(0) && !chord(query.last, query.after).isZero(0)) {
    add_log_length(query.last, query.after, 1);
    add_log_length(query.before, query.first, -1);
  }
  add_turn(query.last, 1);
  add_turn(query.first, -1);
  const Eigen::Vector4d variances =
      gradients.cwiseProduct(factor_.solve(gradients)).colwise().sum().cwiseAbs();
  return {variances[0], variances.tail<3>().sum()};
}

}  // namespace flowslam::bundle_adjustment
