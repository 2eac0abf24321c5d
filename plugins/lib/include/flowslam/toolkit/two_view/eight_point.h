#pragma once

#include "flowslam/fundamental_solver.h"

namespace flowslam::two_view {

/// The factor on each row of the eight-point system.
enum class Weighting { kNone, kSampson, kMahalanobis };

struct FitOptions {
  Weighting weighting = Weighting::kMahalanobis;
  int max_iterations = 200;
  double inlier_sigmas = 2.5;
};

/// The squared Mahalanobis distance of a match from its epipolar line.
inline double SquaredEpipolarError(const Eigen::Matrix3d& fundamental, const Match& match) {
  const Eigen::Vector3d line = fundamental * match.first.homogeneous();
  const double distance =
      line.dot(match.second.homogeneous()) * MahalanobisWeight(line, match.information);
  return distance * distance;
}

std::vector<bool> EpipolarInliers(const Eigen::Matrix3d& fundamental,
                                  std::span<const Match> matches, double inlier_sigmas);

/// RANSAC, then the iteratively reweighted eight-point algorithm on the inliers (section IV).
std::optional<Eigen::Matrix3d> EstimateFundamental(std::span<const Match> matches,
                                                   const FitOptions& options, std::uint64_t seed);

}  // namespace flowslam::two_view
