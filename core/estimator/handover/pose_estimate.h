#pragma once

#include "flowslam/geometry.h"

namespace flowslam {

struct PoseEstimate {
  Eigen::Isometry3d second_from_first = Eigen::Isometry3d::Identity();
  Matrix6d covariance = Matrix6d::Zero();
  int inliers = 0;
};

/// After a cut the camera may be anywhere.
inline Matrix6d CovarianceOfCut(double scene_inverse_depth) {
  constexpr double kSceneDepths = 10;
  constexpr double kTurnRad = 1;
  return IsotropicCovariance(kSceneDepths / scene_inverse_depth, kTurnRad);
}

}  // namespace flowslam
