#include "flowslam/toolkit/two_view/pose_refit.h"

#include "flowslam/linear_algebra.h"
#include "flowslam/statistics.h"

namespace flowslam::two_view {
namespace {

constexpr double kThreeSigmasSquared = 9;
// The median of chi-square with two degrees of freedom.
constexpr double kMedianChiSquare2 = 1.386;
// Keeps the weights finite on exact matches.
constexpr double kMinNoiseVariance = 1e-6;
constexpr double kConvergedRad = 2e-6;

/// The Geman-McClure weight, which leaves gross errors almost no pull.
double RobustWeight(double squared_residual, double noise_variance) {
  const double weight = CauchyWeight(squared_residual, kThreeSigmasSquared * noise_variance);
  return weight * weight;
}

/// The median of every few residuals is as good as that of all, and quicker.
double NoiseVariance(const std::vector<double>& squared_residuals, double expected_median) {
  std::vector<double> sample;
  const std::size_t step = squared_residuals.size() / 400 + 1;
  for (std::size_t i = 0; i < squared_residuals.size(); i += step) {
    sample.push_back(squared_residuals[i]);
  }
  return std::max(Median(std::move(sample)) / expected_median, kMinNoiseVariance);
}

double SquaredTransferError(const Eigen::Vector3d& point, const RayMatch& ray) {
  const Eigen::Vector2d error = point.hnormalized() - ray.second.head<2>();
  return error.dot(ray.covariance.inverse() * error);
}

bool InFront(const Eigen::Vector3d& rotated, const Eigen::Vector3d& direction,
             const RayMatch& ray) {
  return direction.cross(ray.second).dot(ray.second.cross(rotated)) > 0;
}

}  // namespace

std::vector<RayMatch> ToRays(std::span<const Match> matches, const Camera& camera) {
  const Eigen::DiagonalMatrix<double, 2> per_pixel(1 / camera.fx, 1 / camera.fy);
  std::vector<RayMatch> rays;
  rays.reserve(matches.size());
  for (const Match& match : matches) {
    rays.push_back({camera.Ray(match.first), camera.Ray(match.second),
                    per_pixel * match.information.inverse() * per_pixel});
  }
  return rays;
}

PoseFit RefitPose(const Eigen::Isometry3d& second_from_first, std::span<const RayMatch> rays,
                  int max_iterations) {
  PoseFit fit{second_from_first, {}, 1};
  std::vector<double> residuals(rays.size());
  std::vector<double> squares(rays.size());
  std::vector<Vector6d> jacobians(rays.size());
  for (int iteration = 0;; ++iteration) {
    const Eigen::Vector3d direction = fit.second_from_first.translation();
    const Eigen::Matrix3d rotation = fit.second_from_first.linear();
    for (std::size_t i = 0; i < rays.size(); ++i) {
      const Eigen::Vector3d rotated = rotation * rays[i].first;
      const Eigen::Vector3d line = direction.cross(rotated);
      const Eigen::Vector2d spread = rays[i].covariance * line.head<2>();
      const double weight = 1 / std::sqrt(line.head<2>().dot(spread) + 1e-30);
      residuals[i] = weight * line.dot(rays[i].second);
      squares[i] = residuals[i] * residuals[i];
      // Differentiating at the nearest point of the line accounts for the weight's own derivative.
      Eigen::Vector3d nearest = rays[i].second;
      nearest.head<2>() -= residuals[i] * weight * spread;
      jacobians[i] << weight * rotated.cross(nearest), weight * line.cross(nearest);
    }
    const double variance = NoiseVariance(squares, kMedianChiSquare);
    Matrix6d hessian = Matrix6d::Identity() * 1e-6;
    Vector6d gradient = Vector6d::Zero();
    for (std::size_t i = 0; i < rays.size(); ++i) {
      const Vector6d weighted = RobustWeight(squares[i], variance) * jacobians[i];
      hessian.noalias() += weighted * jacobians[i].transpose();
      gradient += residuals[i] * weighted;
    }
    // The length of the translation is not observed, so it is pinned.
    hessian.topLeftCorner<3, 3>() += hessian.trace() * direction * direction.transpose();
    const Matrix6d inverse = InvertSemiDefinite(hessian);
    fit.covariance = variance * inverse;
    fit.noise = std::sqrt(variance);
    if (iteration == max_iterations) return fit;

    const Vector6d step = -inverse * gradient;
    fit.second_from_first = PoseFromMotion(step) * fit.second_from_first;
    fit.second_from_first.translation().normalize();
    if (step.tail<3>().norm() < kConvergedRad) return fit;
  }
}

std::vector<RayMatch> NotBehind(const Eigen::Isometry3d& second_from_first,
                                std::vector<RayMatch> rays) {
  std::erase_if(rays, [&](const RayMatch& ray) {
    const Eigen::Vector3d rotated = second_from_first.linear() * ray.first;
    return !InFront(rotated, second_from_first.translation(), ray) &&
           SquaredTransferError(rotated, ray) > kThreeSigmasSquared;
  });
  return rays;
}

double PoseCost(const Eigen::Isometry3d& second_from_first, std::span<const RayMatch> rays) {
  constexpr double kWidthSquared = 4;
  const Eigen::Vector3d direction = second_from_first.translation();
  double cost = 0;
  for (const RayMatch& ray : rays) {
    const Eigen::Vector3d rotated = second_from_first.linear() * ray.first;
    const Eigen::Vector3d line = direction.cross(rotated);
    // A point that would lie behind the camera is at best at infinity.
    const double square = InFront(rotated, direction, ray)
                              ? std::pow(line.dot(ray.second), 2) /
                                    (line.head<2>().dot(ray.covariance * line.head<2>()) + 1e-30)
                              : SquaredTransferError(rotated, ray);
    cost += rotated.z() > 0 ? 1 - CauchyWeight(square, kWidthSquared) : 1;
  }
  return cost / static_cast<double>(rays.size());
}

PoseFit FitRotation(std::span<const RayMatch> rays) {
  constexpr int kIterations = 8;
  Eigen::Matrix3d correlation = Eigen::Matrix3d::Zero();
  for (const RayMatch& ray : rays) {
    correlation += ray.second.normalized() * ray.first.normalized().transpose();
  }
  Eigen::Matrix3d rotation = NearestRotation(correlation);

  PoseFit fit{{}, Matrix6d::Zero(), 1};
  std::vector<double> squares(rays.size());
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    for (std::size_t i = 0; i < rays.size(); ++i) {
      squares[i] = SquaredTransferError(rotation * rays[i].first, rays[i]);
    }
    const double variance = NoiseVariance(squares, kMedianChiSquare2);
    Eigen::Matrix3d hessian = Eigen::Matrix3d::Identity() * 1e-6;
    Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
    for (std::size_t i = 0; i < rays.size(); ++i) {
      const Eigen::Vector2d seen = (rotation * rays[i].first).hnormalized();
      Eigen::Matrix<double, 2, 3> jacobian;
      jacobian << -seen.x() * seen.y(), 1 + seen.x() * seen.x(), -seen.y(),
          -1 - seen.y() * seen.y(), seen.x() * seen.y(), seen.x();
      const Eigen::Matrix<double, 3, 2> weighted =
          RobustWeight(squares[i], variance) * jacobian.transpose() * rays[i].covariance.inverse();
      hessian += weighted * jacobian;
      gradient += weighted * (seen - rays[i].second.head<2>());
    }
    const Eigen::Vector3d step = -hessian.inverse() * gradient;
    rotation = RotationFromVector(step) * rotation;
    fit.covariance.bottomRightCorner<3, 3>() = variance * hessian.inverse();
    fit.noise = std::sqrt(variance);
    if (step.norm() < kConvergedRad) break;
  }
  fit.second_from_first = MakePose(rotation, Eigen::Vector3d::Zero());
  return fit;
}

}  // namespace flowslam::two_view
