#pragma once

#include "flowslam/geometry.h"

namespace flowslam {

struct PoseEstimate {
  Eigen::Isometry3d second_from_first = Eigen::Isometry3d::Identity();
  Matrix6d covariance = Matrix6d::Zero();
  int inliers = 0;
};

/// The covariance of a motion that the images did not show, from its deviations in length and in
/// radians.
inline Matrix6d UnseenMotionCovariance(double sigma, double sigma_rad) {
  Vector6d sigmas;
  sigmas << Eigen::Vector3d::Constant(sigma), Eigen::Vector3d::Constant(sigma_rad);
  return sigmas.cwiseAbs2().asDiagonal();
}

/// After a cut the camera may be anywhere.
inline Matrix6d CovarianceOfCut(double scene_inverse_depth) {
  constexpr double kSceneDepths = 10;
  constexpr double kTurnRad = 1;
  return UnseenMotionCovariance(kSceneDepths / scene_inverse_depth, kTurnRad);
}

}  // namespace flowslam
