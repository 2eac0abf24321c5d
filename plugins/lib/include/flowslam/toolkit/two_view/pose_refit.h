#pragma once

#include "flowslam/fundamental_solver.h"

namespace flowslam::two_view {

/// A match in normalised image coordinates.
struct RayMatch {
  Eigen::Vector3d first;
  Eigen::Vector3d second;
  Eigen::Matrix2d covariance;
};

std::vector<RayMatch> ToRays(std::span<const Match> matches, const Camera& camera);

struct PoseFit {
  Eigen::Isometry3d second_from_first;
  Matrix6d covariance;
  double noise = 1;  ///< The residuals' deviation, as a multiple of the one their matches claim.
};

/// Robust Gauss-Newton on the five degrees of freedom of (R, t), which minimises the Mahalanobis
/// distances from the epipolar lines. With no iterations it gives the covariance alone.
PoseFit RefitPose(const Eigen::Isometry3d& second_from_first, std::span<const RayMatch> rays,
                  int max_iterations);

/// Without the matches that are clearly behind the cameras. A car that overtakes gives those: it
/// is so near its epipolar lines that it would pass for an inlier, and yet pull on the pose.
std::vector<RayMatch> NotBehind(const Eigen::Isometry3d& second_from_first,
                                std::vector<RayMatch> rays);

/// The mean robust cost of a pose, in which a point behind the cameras counts as a mismatch.
double PoseCost(const Eigen::Isometry3d& second_from_first, std::span<const RayMatch> rays);

/// The rotation that best explains the matches alone, robustly.
PoseFit FitRotation(std::span<const RayMatch> rays);

}  // namespace flowslam::two_view
