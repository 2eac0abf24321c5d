#include "flowslam/pnp.h"

#include "flowslam/linear_algebra.h"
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

/// A point's share of the normal equations.
struct PnpTerm {
  Eigen::Matrix<double, 2, 6> jacobian;
  Eigen::Matrix2d information;
  Eigen::Vector2d weighted_error;
  double chi_square = INFINITY;
};

std::vector<PnpPoint> WithDepth(std::span<const Match> matches, const DepthMap& depth,
                                const Camera& camera) {
  constexpr double kMinShare = 0.05;
  constexpr std::size_t kMinKnown = 20;
  const Eigen::DiagonalMatrix<double, 2> focal(camera.fx, camera.fy);
  std::vector<PnpPoint> points;
  std::vector<double> known;
  for (const Match& match : matches) {
    points.push_back({camera.Ray(match.first), camera.Ray(match.second).head<2>(),
                      focal * match.information * focal});
    const auto at = depth.grid.NearestNode(match.first);
    if (!at) continue;
    points.back().prior = depth.inverse_depth(*at);
    points.back().prior_information = 1 / depth.variance(*at);
    if (depth.Within(at->x, at->y, 0.3F)) known.push_back(depth.inverse_depth(*at));
  }
  if (known.size() < kMinKnown ||
      static_cast<double>(known.size()) < kMinShare * static_cast<double>(matches.size())) {
    return {};
  }

  // Even an unknown depth is probably not far from the others.
  const double typical = Median(known);
  const double weakest = 1 / (4 * typical * typical);
  for (PnpPoint& point : points) {
    if (point.prior_information < weakest) {
      std::tie(point.prior, point.prior_information) = std::pair(typical, weakest);
    }
  }
  return points;
}

/// The depth's uncertainty widens the match's along its epipolar line. The depth itself stays
/// fixed: were it free, an ever longer step would explain the matches ever better.
PnpTerm Linearise(const PnpPoint& point, const Eigen::Isometry3d& pose) {
  const Eigen::Vector3d& shift = pose.translation();
  const Eigen::Vector3d moved = pose.linear() * point.ray + point.prior * shift;
  PnpTerm term;
  if (moved.z() < 0.05) return term;
  const double x = moved.x() / moved.z();
  const double y = moved.y() / moved.z();
  const double nearness = point.prior / moved.z();
  const Eigen::Vector2d error = Eigen::Vector2d(x, y) - point.seen;
  const Eigen::Vector2d slope =
      Eigen::Vector2d(shift.x() - x * shift.z(), shift.y() - y * shift.z()) / moved.z();
  const Eigen::Vector2d weighted_slope = point.information * slope;
  term.jacobian << nearness, 0, -x * nearness, -x * y, 1 + x * x, -y, 0, nearness, -y * nearness,
      -1 - y * y, x * y, x;
  term.information = point.information - weighted_slope * weighted_slope.transpose() /
                                             (slope.dot(weighted_slope) + point.prior_information);
  term.weighted_error = term.information * error;
  term.chi_square = error.dot(term.weighted_error);
  return term;
}

/// Iterates until the pose settles. The robust kernel's width follows the median error.
PnpResult IteratePnp(std::span<const PnpPoint> points, const Eigen::Isometry3d& start,
                     int max_iterations) {
  constexpr double kInlierChiSquare = 30;
  constexpr double kWidthInMedians = 12;
  PnpResult estimate{start};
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
      const double weight = std::pow(CauchyWeight(term.chi_square, kWidthInMedians * noise), 2);
      hessian.noalias() += term.jacobian.transpose() * (weight * term.information * term.jacobian);
      gradient.noalias() += term.jacobian.transpose() * (weight * term.weighted_error);
      estimate.inliers += static_cast<int>(term.chi_square < kInlierChiSquare);
    }
    const Vector6d step = -SolveSemiDefinite(hessian, gradient);
    estimate.second_from_first = PoseFromMotion(step) * estimate.second_from_first;
    if (-step.dot(gradient) < noise) break;  // The step is within the noise.
  }
  return estimate;
}

}  // namespace

std::optional<PnpResult> SolvePnp(std::span<const Match> matches, const DepthMap& depth,
                                  const Camera& camera, const Eigen::Isometry3d& start) {
  constexpr std::size_t kRoughPoints = 300;
  constexpr double kMinInlierShare = 0.4;
  if (depth.Empty()) return {};
  const std::vector<PnpPoint> points = WithDepth(matches, depth, camera);
  if (points.empty()) return {};
  const PnpResult rough =
      IteratePnp(std::span(points).first(std::min(points.size(), kRoughPoints)), start, 12);
  const PnpResult estimate = IteratePnp(points, rough.second_from_first, 4);
  // Flow cannot match views whose baseline exceeds the scene's depth, so such a fit has diverged.
  const bool plausible =
      estimate.second_from_first.translation().norm() * depth.MedianInverseDepth() < 1;
  if (!plausible || estimate.inliers < kMinInlierShare * static_cast<double>(points.size())) {
    return {};
  }
  return estimate;
}

}  // namespace flowslam
