#pragma once

#include "flowslam/scale_estimator.h"

namespace flowslam::scale_cues {

/// The points p with down.p = height, in the frame of a camera above them.
struct Plane {
  Eigen::Vector3d down = Eigen::Vector3d::UnitY();
  double height = 1;
  double support = 0;  ///< The share of the grid's nodes that lie on it.

  Plane Transformed(const Eigen::Isometry3d& target_from_source) const {
    const Eigen::Vector3d turned = target_from_source.linear() * down;
    return {turned, height + turned.dot(target_from_source.translation()), support};
  }
};

/// The best supported plane whose normal is within `max_tilt_rad` of `expected_down`, among the
/// points below the camera and in the middle half of the image's width (section V).
std::optional<Plane> FitGround(const DepthMap& depth, const Camera& camera,
                               const Eigen::Vector3d& expected_down, double max_tilt_rad);

}  // namespace flowslam::scale_cues
