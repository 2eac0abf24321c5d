#include "matching/pose_fit.h"

#include "flowslam/linear_algebra.h"
#include "flowslam/statistics.h"

namespace flowslam {
namespace {

// A point that is this much nearer to the second camera than to the first is not the same patch.
constexpr double kLeastDepthShare = 0.05;
constexpr double kThreeSigmas = 9;

/// A match with its inverse depth at its best for one pose.
struct Explained {
  double chi_square = INFINITY;
  double inverse_depth = 0;
  double depth_information = 0;
  Eigen::Vector3d point;        ///< In the second camera, times the inverse depth.
  Eigen::Vector2d by_depth;     ///< How the expected inverse depth moves its image.
  Eigen::Vector2d pull;         ///< The error times the match's information.
  Eigen::Matrix2d information;  ///< What the depth leaves of that information.
};

/// A change d of the inverse depth moves the point's image by along * direction, exactly, where
/// along = d / (z + d tz).
Explained Explain(const MapMatch& match, const Eigen::Isometry3d& pose,
                  const Eigen::Vector3d& plane) {
  const Eigen::Vector3d shift = pose.translation();
  const double inverse_depth = match.inverse_depth + plane.dot(match.ray);
  const Eigen::Vector3d expected = pose.linear() * match.ray + inverse_depth * shift;
  const double z = expected.z();
  Explained result;
  if (z < kLeastDepthShare) return result;
  const Eigen::Vector2d image = expected.head<2>() / z;
  const Eigen::Vector2d direction = shift.head<2>() - image * shift.z();
  const Eigen::Vector2d weighted = match.information * direction;
  const double prior = z * z / (match.variance + 1e-30);
  const double stiffness = direction.dot(weighted) + prior + 1e-30;
  const double along = weighted.dot(match.seen - image) / stiffness;
  const double shrink = 1 - along * shift.z();
  if (shrink < kLeastDepthShare) return result;
  result.inverse_depth = inverse_depth + along * z / shrink;
  result.depth_information = stiffness * std::pow(shrink * shrink / z, 2);
  const double behind = std::min(result.inverse_depth, 0.0);
  if (behind * behind * result.depth_information > kThreeSigmas) return result;

  const Eigen::Vector2d error = image + along * direction - match.seen;
  result.point = expected + (result.inverse_depth - inverse_depth) * shift;
  result.by_depth = direction / z;
  result.pull = match.information * error;
  result.information = match.information - weighted * weighted.transpose() / stiffness;
  result.chi_square = error.dot(result.pull) + prior * along * along;
  return result;
}

/// cost + 2 gradient' e + e' hessian e, where e is a small motion of the second camera, and then a
/// change of the host's plane.
struct NormalEquations {
  Eigen::Matrix<double, 9, 9> hessian = Eigen::Matrix<double, 9, 9>::Zero();
  Eigen::Matrix<double, 9, 1> gradient = Eigen::Matrix<double, 9, 1>::Zero();
  int inliers = 0;

  void Add(const Explained& match, const Eigen::Vector3d& ray, double weight) {
    const Eigen::Vector2d image = match.point.hnormalized();
    const double x = image.x();
    const double y = image.y();
    const double nearness = match.inverse_depth / match.point.z();
    Eigen::Matrix<double, 9, 2> slopes;
    slopes.topRows<6>() << nearness, 0, 0, nearness, -x * nearness, -y * nearness, -x * y,
        -1 - y * y, 1 + x * x, x * y, -y, x;
    slopes.bottomRows<3>() = ray * match.by_depth.transpose();
    const Eigen::Matrix<double, 9, 2> weighted = slopes.lazyProduct(weight * match.information);
    hessian.noalias() += weighted.lazyProduct(slopes.transpose());
    gradient.noalias() += slopes * (weight * match.pull);
  }
};

/// The same for the motion alone, with the plane at its best.
struct PoseEquations {
  PoseEquations(const NormalEquations& all, const Eigen::Vector3d& plane, double plane_variance) {
    const Eigen::Matrix3d inverse =
        plane_variance *
        (plane_variance * all.hessian.bottomRightCorner<3, 3>() + Eigen::Matrix3d::Identity())
            .inverse();
    plane_by_motion = -inverse * all.hessian.bottomLeftCorner<3, 6>();
    plane_change = -inverse * (all.gradient.tail<3>() + plane / (plane_variance + 1e-300));
    hessian =
        all.hessian.topLeftCorner<6, 6>() + all.hessian.topRightCorner<6, 3>() * plane_by_motion;
    gradient = all.gradient.head<6>() + all.hessian.topRightCorner<6, 3>() * plane_change;
  }

  /// With an error of this covariance that all the matches share, H becomes (H^-1 + covariance)^-1.
  void Loosen(const Matrix6d& covariance) {
    if (covariance.isZero(0)) return;
    const Matrix6d taken = hessian * InvertSemiDefinite(hessian + InvertSemiDefinite(covariance));
    gradient -= taken * gradient;
    hessian -= taken * hessian;
  }

  Matrix6d hessian;
  Vector6d gradient;
  Eigen::Vector3d plane_change;
  Eigen::Matrix<double, 3, 6> plane_by_motion;
};

/// The loss is Geman and McClure's. Its width follows the better matches' errors, so that it holds
/// even if most lie on a thing that moves.
NormalEquations EquationsOfHost(std::span<const MapMatch> matches, const Eigen::Isometry3d& pose,
                                const Eigen::Vector3d& plane) {
  constexpr double kBetterShare = 0.3;
  constexpr double kChiSquareAtThatShare = 0.35;
  constexpr double kWidthInVariances = 12;
  // Matches share their errors, so that any number are worth at most this many.
  constexpr double kIndependentMatches = 50;
  // Blur and a rolling shutter leave matches up to this many times the variance that they claim.
  constexpr double kMostNoise = 4;
  constexpr std::size_t kSampled = 400;
  std::vector<Explained> explained;
  explained.reserve(matches.size());
  std::vector<double> sample;
  for (const MapMatch& match : matches) {
    explained.push_back(Explain(match, pose, plane));
    if (sample.size() < kSampled) sample.push_back(explained.back().chi_square);
  }
  const double noise =
      std::clamp(Quantile(std::move(sample), kBetterShare) / kChiSquareAtThatShare, 1e-3, 1e9);
  const double worth =
      kIndependentMatches / (kIndependentMatches + static_cast<double>(matches.size()));
  NormalEquations equations;
  for (std::size_t i = 0; i < matches.size(); ++i) {
    const Explained& match = explained[i];
    if (!std::isfinite(match.chi_square)) continue;
    equations.Add(
        match, matches[i].ray,
        worth / noise * std::pow(CauchyWeight(match.chi_square, kWidthInVariances * noise), 2));
    equations.inliers +=
        static_cast<int>(match.chi_square < kThreeSigmas * std::clamp(noise, 1.0, kMostNoise));
  }
  return equations;
}

}  // namespace

MapMatch WithDepth(const Match& match, const DepthMap& depth, const Camera& camera) {
  // A depth map's errors are shared between neighbours, and with the poses that it came from.
  constexpr double kLeastSigmaShare = 0.02;
  const Eigen::DiagonalMatrix<double, 2> focal(camera.fx, camera.fy);
  MapMatch result{camera.Ray(match.first), camera.Ray(match.second).head<2>(),
                  focal * match.information * focal};
  const auto node = depth.grid.NearestNode(match.first);
  if (!node || !depth.Known(node->x, node->y)) return result;
  result.inverse_depth = depth.inverse_depth(*node);
  result.variance = depth.variance(*node) + std::pow(kLeastSigmaShare * result.inverse_depth, 2);
  return result;
}

MapMatch Triangulated(MapMatch match, const Eigen::Isometry3d& second_from_first) {
  const Explained explained = Explain(match, second_from_first, Eigen::Vector3d::Zero());
  if (explained.chi_square > 4 * kThreeSigmas) return match;
  match.inverse_depth = explained.inverse_depth;
  match.variance = 1 / explained.depth_information;
  return match;
}

double ChiSquare(const MapMatch& match, const PoseFit& fit) {
  return Explain(match, fit.second_from_first, fit.planes[0]).chi_square;
}

PoseFit FitPose(std::span<const HostMatches> hosts, const PosePrior& prior, PoseFit fit,
                const FitEffort& effort) {
  constexpr double kSettledChiSquare = 0.01;
  const Matrix6d prior_information = InvertSemiDefinite(prior.covariance);
  fit.inliers.resize(hosts.size());
  fit.planes.resize(hosts.size(), Eigen::Vector3d::Zero());
  Eigen::Isometry3d& pose = fit.second_from_first;
  Matrix6d hessian;
  for (int iteration = 0; iteration < effort.max_iterations; ++iteration) {
    // A jolt can be of any size, so the prior's loss is Cauchy's.
    const Vector6d surprise = MotionError(prior.second_from_first, pose);
    hessian =
        CauchyWeight(surprise.dot(prior_information * surprise), kThreeSigmas) * prior_information;
    Vector6d gradient = hessian * surprise;
    std::vector<PoseEquations> by_host;
    for (std::size_t i = 0; i < hosts.size(); ++i) {
      const HostMatches& host = hosts[i];
      const auto used =
          std::span(host.matches).first(std::min(host.matches.size(), effort.max_matches));
      const NormalEquations all = EquationsOfHost(used, pose * host.first_from_host, fit.planes[i]);
      fit.inliers[i] = all.inliers;
      by_host.emplace_back(all, fit.planes[i], host.plane_variance).Loosen(host.covariance);
      hessian += by_host[i].hessian;
      gradient += by_host[i].gradient;
    }
    fit.other_information = hessian - by_host[0].hessian;
    const Vector6d step = -SolveSemiDefinite(hessian, gradient);
    if (!step.allFinite()) break;
    pose = PoseFromMotion(step) * pose;
    for (std::size_t i = 0; i < hosts.size(); ++i)
      fit.planes[i] += by_host[i].plane_change + by_host[i].plane_by_motion * step;
    if (-step.dot(gradient) < kSettledChiSquare) break;
  }
  pose.linear() = NearestRotation(pose.linear());
  fit.covariance = InvertSemiDefinite(hessian);
  return fit;
}

}  // namespace flowslam
