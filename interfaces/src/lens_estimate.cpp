#include "flowslam/lens_estimate.h"

namespace flowslam {
namespace {

Eigen::Vector2d WithoutRadialPart(const LensEstimate& lens, const Eigen::Vector2d& distorted) {
  constexpr int kMaxIterations = 10;
  // Where the distortion folds the image over, there is no inverse to converge to.
  constexpr double kLeastSlope = 0.1;
  // Newton's method on s d(s^2 r^2) = 1, for the factor s that undoes the distortion.
  double factor = 1;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const double r2 = factor * factor * distorted.squaredNorm();
    const double excess = factor * lens.Distortion(r2) - 1;
    const double slope = lens.Distortion(r2) + 2 * r2 * lens.DistortionSlope(r2);
    if (std::abs(excess) < 1e-10 || slope < kLeastSlope) break;
    factor -= excess / slope;
  }
  return factor * distorted;
}

}  // namespace

Eigen::Vector3d LensEstimate::Ray(const Eigen::Vector2d& pixel) const {
  // The tangential shift is small and smooth, so each round takes off most of what is left of it.
  const int rounds = tangential == std::array<double, 2>{} ? 0 : 3;
  const Eigen::Vector2d distorted = camera.Ray(pixel).head<2>();
  Eigen::Vector2d ray = WithoutRadialPart(*this, distorted);
  for (int round = 0; round < rounds; ++round) {
    ray = WithoutRadialPart(*this, distorted - TangentialShift(ray));
  }
  return ray.homogeneous();
}

}  // namespace flowslam
