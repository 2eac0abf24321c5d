#pragma once

#include "flowslam/depth_map.h"
#include "flowslam/fundamental_solver.h"

namespace flowslam {

struct PnpResult {
  Eigen::Isometry3d second_from_first = Eigen::Isometry3d::Identity();
  int inliers = 0;
};

/// The second camera's pose from the first frame's uncertain depth, by robust Gauss-Newton from
/// `start`. A certain depth acts as in PnP, and an unknown one as an epipolar constraint.
/// Nothing if under 5 % of the matches have a depth, or few agree. The first few hundred matches
/// give a rough pose, so they should be spread over the image. PnpErrors, in fit_errors.h, gives
/// the covariance.
std::optional<PnpResult> SolvePnp(std::span<const Match> matches, const DepthMap& depth,
                                  const Camera& camera, const Eigen::Isometry3d& start);

}  // namespace flowslam
