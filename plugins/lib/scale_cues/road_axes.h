#pragma once

#include "flowslam/geometry.h"

namespace flowslam::scale_cues {

/// The lane, in camera heights: near enough and narrow enough to be flat.
inline constexpr double kLaneHalfWidth = 1.1;
inline constexpr double kLaneReach = 11;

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
    // The axis points away from the viewer, so that reversing does not mirror the roll. The lean to
    // the upper right settles that for a camera that looks sideways or down.
    const Eigen::Vector3d away(0.3, -0.3, 1);
    const Eigen::Vector3d axis = travel.dot(away) < 0 ? -travel : travel;
    down = Eigen::AngleAxisd(roll_rad, axis) * (upright - upright.dot(axis) * axis).normalized();
    sideways = axis.cross(down);
    // A view that is steeper than this has no direction of its own along the road.
    constexpr double kSteepCosine = 0.3;
    const Eigen::Vector3d level = Eigen::Vector3d::UnitZ() - down.z() * down;
    ahead = level.norm() > kSteepCosine ? level.normalized() : axis;
    right = down.cross(ahead);
  }

  /// Whether a ray meets the road in the lane.
  bool InLane(const Eigen::Vector3d& ray) const {
    const double drop = ray.dot(down);
    return std::abs(ray.dot(right)) < kLaneHalfWidth * drop && ray.dot(ahead) < kLaneReach * drop;
  }
};

}  // namespace flowslam::scale_cues
