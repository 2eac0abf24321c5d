#include "flowslam/toolkit/pose_graph/odometry_check.h"

#include <numeric>

#include "flowslam/linear_algebra.h"
#include "flowslam/statistics.h"

namespace flowslam::pose_graph {
namespace {

Matrix6d Covariance(const Matrix6d& information) {
  return InvertSemiDefinite(information + 1e-6 * Matrix6d::Identity());
}

Matrix6d Carried(const Matrix6d& covariance, const Eigen::Isometry3d& target_from_source) {
  const Matrix6d adjoint = Adjoint(target_from_source);
  return adjoint * covariance * adjoint.transpose();
}

}  // namespace

std::vector<bool> ContradictOdometry(const PoseGraph& graph, const Poses& poses) {
  // Over more nodes than this, drift is no longer linear.
  constexpr int kMaxSpan = 100;
  constexpr double kMaxChiSquare = 50;
  constexpr double kMaxQuartiles = 10;
  // The drift from the first node to each, in the world frame.
  std::vector<Matrix6d> drift(poses.size(), Covariance(Matrix6d::Zero()));
  for (const PoseEdge& edge : graph.odometry) {
    drift[std::max(edge.first, edge.second)] =
        Carried(Covariance(edge.information), poses[edge.second].rigid);
  }
  std::fill_n(drift.begin(), graph.fixed_nodes, Matrix6d::Zero());
  std::partial_sum(drift.begin(), drift.end(), drift.begin());

  std::vector<double> errors;  // 0 for a long loop.
  std::vector<double> short_errors;
  for (const PoseEdge& loop : graph.loops) {
    const auto [earlier, later] = std::minmax(loop.first, loop.second);
    const Eigen::Isometry3d& second = poses[loop.second].rigid;
    const Eigen::Isometry3d gap =
        (poses[loop.first].rigid * loop.first_from_second.rigid).inverse() * second;
    Vector6d error;
    error << gap.translation(), VectorFromRotation(gap.linear());
    const Matrix6d covariance =
        Carried(drift[later] - drift[earlier], second.inverse()) + Covariance(loop.information);
    errors.push_back(later - earlier <= kMaxSpan
                         ? error.dot(Vector6d(SolveSemiDefinite(covariance, error)))
                         : 0);
    if (errors.back() > 0) short_errors.push_back(errors.back());
  }
  // The information may be understated. The better loops then show what a true one scores.
  const double threshold = std::min(kMaxChiSquare, kMaxQuartiles * Quantile(short_errors, 0.25));
  std::vector<bool> contradicted;
  for (const double error : errors) contradicted.push_back(error > threshold);
  return contradicted;
}

}  // namespace flowslam::pose_graph
