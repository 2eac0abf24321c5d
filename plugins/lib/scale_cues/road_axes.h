#pragma once

#include "flowslam/geometry.h"

namespace flowslam::scale_cues {

/// Axes on the road, in the second camera's frame. A vehicle moves along the road, so its
/// direction gives the road's pitch better than a fit does. That leaves the roll about it.
struct RoadAxes {
  Eigen::Vector3d travel, sideways;    ///< Of the motion.
  Eigen::Vector3d right, down, ahead;  ///< Of the view.

  /// With a roll of 0 the road is towards the bottom of the image.
  RoadAxes(const Eigen::Isometry3d& second_from_first, double roll_rad)
      : travel(-second_from_first.translation()) {
    // A camera that looks straight down travels along the image, and so has the road in front.
    constexpr double kAlongImage = 0.95;
    const Eigen::Vector3d upright =
        std::abs(travel.y()) < kAlongImage ? Eigen::Vector3d::UnitY() : Eigen::Vector3d::UnitZ();
    // The axis points away from the viewer, so that reversing does not mirror the roll.
    const Eigen::Vector3d axis = travel.dot(Eigen::Vector3d(0.3, -0.3, 1)) < 0 ? -travel : travel;
    down = Eigen::AngleAxisd(roll_rad, axis) * (upright - upright.dot(axis) * axis).normalized();
    sideways = axis.cross(down);
    const Eigen::Vector3d level = Eigen::Vector3d::UnitZ() - down.z() * down;
    ahead = level.norm() > 0.3 ? level.normalized() : axis;
    right = down.cross(ahead);
  }
};

}  // namespace flowslam::scale_cues
