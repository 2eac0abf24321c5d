#pragma once

#include "flowslam/depth_map.h"
#include "flowslam/fundamental_solver.h"

namespace flowslam {

struct PoseEstimate {
  Eigen::Isometry3d second_from_first = Eigen::Isometry3d::Identity();
  Matrix6d covariance = Matrix6d::Zero();
  int inliers = 0;
};

/// The second camera's pose from the first frame's uncertain depth, by robust Gauss-Newton from
/// `start`. A certain depth acts as in PnP, and an unknown one as an epipolar constraint.
/// Nothing if under 5 % of the matches have a depth, or few agree. PnpErrors gives its covariance.
std::optional<PoseEstimate> SolvePnp(std::span<const Match> matches, const DepthMap& depth,
                                     const Camera& camera, const Eigen::Isometry3d& start);

/// The paper's gates: the scales are within 30 % and the rotations within 0.5 rad.
bool PosesAgree(const Eigen::Isometry3d& pnp, const Eigen::Isometry3d& two_view);

Eigen::Isometry3d BlendPoses(const Eigen::Isometry3d& from, const Eigen::Isometry3d& to,
                             double share);

}  // namespace flowslam
