#include "flowslam/lens_estimate.h"

namespace flowslam {

Eigen::Vector3d LensEstimate::Ray(const Eigen::Vector2d& pixel) const {
  constexpr int kMaxIterations = 10;
  // Where the distortion folds the image over, there is no inverse to converge to.
  constexpr double kLeastSlope = 0.1;
  const Eigen::Vector2d distorted = camera.Ray(pixel).head<2>();
  // Newton's method on s d(s^2 r^2) = 1, for the factor s that undoes the distortion.
  double factor = 1;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const double r2 = factor * factor * distorted.squaredNorm();
    const double excess = factor * Distortion(r2) - 1;
    const double slope = 1 + r2 * (3 * radial[0] + 5 * r2 * radial[1]);
    if (std::abs(excess) < 1e-10 || slope < kLeastSlope) break;
    factor -= excess / slope;
  }
  return (factor * distorted).homogeneous();
}

}  // namespace flowslam
