#include "core/pipeline/pnp.h"

#include <Eigen/Cholesky>

#include "flowslam/statistics.h"

namespace flowslam {
namespace {

/// A match in normalised image coordinates, with a Gaussian prior on its inverse depth.
struct PnpPoint {
  Eigen::Vector3d ray;
  Eigen::Vector2d seen;
  Eigen::Matrix2d information;
  double prior = 0;
  double prior_information = 0;
};

/// A point's share of the normal equations, at its best inverse depth for a pose.
struct PnpTerm {
  Eigen::Matrix<double, 2, 6> jacobian;
  Eigen::Matrix2d information;
  Eigen::Vector2d weighted_error;
  double chi_square = INFINITY;
};

std::vector<PnpPoint> WithDepth(std::span<const Match> matches, const DepthMap& depth, const Camera& camera) {
  constexpr double kMinShare = 0.05;
  constexpr std::size_t kMinKnown = 20;
  const Eigen::DiagonalMatrix<double, 2> focal(camera.fx, camera.fy);
  std::vector<PnpPoint> points;
  std::vector<double> known;
  for (const Match& match : matches) {
    points.push_back({camera.Ray(match.first), camera.Ray(match.second).head<2>(), focal * match.information * focal});
    const Eigen::Vector2d node = depth.grid.Node(match.first);
    const cv::Point at(cvRound(node.x()), cvRound(node.y()));
    if (!cv::Rect({}, depth.grid.Size()).contains(at)) continue;
    points.back().prior = depth.inverse_depth(at);
    points.back().prior_information = 1 / (1 * depth.variance(at));
    if (depth.Within(at.x, at.y, 0.3F)) known.push_back(depth.inverse_depth(at));
  }
  if (known.size() < kMinKnown || static_cast<double>(known.size()) < kMinShare * static_cast<double>(matches.size())) return {};

  // Even an unknown depth is probably not far from the others. Without that, a camera at rest
  // could explain any noise by a tiny step past very near points.
  const double typical = Median(known);
  const double weakest = 1 / (4 * typical * typical);
  for (PnpPoint& point : points) {
    if (point.prior_information < weakest) std::tie(point.prior, point.prior_information) = std::pair(typical, weakest);
  }
  return points;
}

PnpTerm Linearise(const PnpPoint& point, const Eigen::Isometry3d& pose) {
  const Eigen::Vector3d rotated = pose.linear() * point.ray;
  const Eigen::Vector3d& shift = pose.translation();
  double inverse_depth = point.prior;
  PnpTerm term;
  for (int pass = 0; pass < 2; ++pass) {
    const Eigen::Vector3d moved = rotated + inverse_depth * shift;
    if (moved.z() < 0.05) return term;
    const double per_z = 1 / moved.z();
    const Eigen::Vector2d image = moved.head<2>() * per_z;
    const Eigen::Vector2d error = image - point.seen;
    // The slope at the match itself makes one step almost exact, however far the prior is.
    const Eigen::Vector2d slope = (shift.head<2>() - (pass == 0 ? point.seen : image) * shift.z()) * per_z;
    const Eigen::Vector2d weighted_slope = point.information * slope;
    const double stiffness = slope.dot(weighted_slope) + point.prior_information;
    const double offset = inverse_depth - point.prior;
    const double step = -(weighted_slope.dot(error) + point.prior_information * offset) / stiffness;
    inverse_depth += step;
    if (pass == 0) continue;
    const double x = image.x();
    const double y = image.y();
    const double nearness = inverse_depth * per_z;
    term.jacobian << nearness, 0, -x * nearness, -x * y, 1 + x * x, -y, 0, nearness, -y * nearness, -1 - y * y, x * y, x;
    term.information = point.information - weighted_slope * weighted_slope.transpose() / stiffness;
    term.weighted_error = point.information * error + weighted_slope * step;
    term.chi_square = error.dot(point.information * error) + point.prior_information * offset * offset - step * step * stiffness;
  }
  return term;
}

/// Iterates until the pose settles. The robust kernel's width follows the median error.
PoseEstimate IteratePnp(std::span<const PnpPoint> points, const Eigen::Isometry3d& start, int max_iterations) {
  constexpr double kInlierChiSquare = 30;
  PoseEstimate estimate{start};
  std::vector<PnpTerm> terms(points.size());
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    std::vector<double> sample;
    for (std::size_t i = 0; i < points.size(); ++i) {
      terms[i] = Linearise(points[i], estimate.second_from_first);
      if (i < 400) sample.push_back(terms[i].chi_square);
    }
    const double noise = std::max(Median(std::move(sample)), 1e-6);
    Matrix6d hessian = 1e-9 * Matrix6d::Identity();
    Vector6d gradient = Vector6d::Zero();
    estimate.inliers = 0;
    for (const PnpTerm& term : terms) {
      if (!std::isfinite(term.chi_square)) continue;
      const double weight = std::pow(CauchyWeight(term.chi_square, 12 * noise), 2);
      hessian.noalias() += term.jacobian.transpose() * (weight * term.information * term.jacobian);
      gradient.noalias() += term.jacobian.transpose() * (weight * term.weighted_error);
      estimate.inliers += static_cast<int>(term.chi_square < kInlierChiSquare);
    }
    estimate.covariance = noise * hessian.ldlt().solve(Matrix6d::Identity());
    const Vector6d step = -estimate.covariance * gradient / noise;
    estimate.second_from_first = PoseFromMotion(step) * estimate.second_from_first;
    if (-step.dot(gradient) < 1 * noise) break;
  }
  return estimate;
}

}  // namespace

std::optional<PoseEstimate> SolvePnp(std::span<const Match> matches, const DepthMap& depth,
                                     const Camera& camera, const Eigen::Isometry3d& start) {
  constexpr std::size_t kRoughPoints = 300;
  constexpr double kMinInlierShare = 0.4;
  if (depth.Empty()) return {};
  const std::vector<PnpPoint> points = WithDepth(matches, depth, camera);
  if (points.empty()) return {};
  const PoseEstimate rough = IteratePnp(std::span(points).first(std::min(points.size(), kRoughPoints)), start, 12);
  const PoseEstimate estimate = IteratePnp(points, rough.second_from_first, 4);
  if (estimate.inliers < kMinInlierShare * static_cast<double>(points.size()) || !estimate.second_from_first.matrix().allFinite()) return {};
  return estimate;
}

bool PosesAgree(const Eigen::Isometry3d& pnp, const Eigen::Isometry3d& two_view) {
  constexpr double kMaxScaleChange = 0.3;
  constexpr double kMaxTurnRad = 0.5;
  return std::abs(pnp.translation().norm() / two_view.translation().norm() - 1) < kMaxScaleChange &&
         VectorFromRotation(pnp.linear() * two_view.linear().transpose()).norm() < kMaxTurnRad;
}

Eigen::Isometry3d AveragePose(const Eigen::Isometry3d& left, const Eigen::Isometry3d& right) {
  return MakePose(NearestRotation(left.linear() + right.linear()), (left.translation() + right.translation()) / 2);
}

}  // namespace flowslam
