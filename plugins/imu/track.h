#pragma once

#include <deque>

#include "flowslam/motion_prior.h"

namespace flowslam::imu {

/// How fast the camera turned between two frames.
struct Turn {
  double from_s = 0;
  double to_s = 0;
  Eigen::Vector3d rate;  ///< In its own frame, in radians a second.
  double variance = 0;   ///< Of each axis.
};

/// A frame as the images have posed it.
struct Knot {
  double time_s = 0;
  Eigen::Isometry3d world_from_camera = Eigen::Isometry3d::Identity();
  /// Variances of each axis of shift, of each axis of turn, and of the unit's logarithm: summed
  /// over the keyframes up to this frame, and of the frame itself if it is none.
  Eigen::Array3d drift = Eigen::Array3d::Zero();
  Eigen::Array3d own = Eigen::Array3d::Zero();
};

/// The measured motion from one knot to a later one, as an edge from node `first` to the next.
PoseEdge EdgeBetween(const Knot& from, const Knot& to, int first);

/// The camera's path, thinned to what the IMU is compared with.
class Track {
 public:
  /// Returns whether the frame has become a knot.
  bool Add(const ObserveRequest& frame);

  const std::vector<Turn>& Turns() const { return turns_; }
  /// Of the last half minute or so.
  const std::deque<Knot>& Knots() const { return knots_; }

 private:
  void AddTurn(const Knot& frame);

  Eigen::Array3d drift_ = Eigen::Array3d::Zero();
  std::optional<Knot> turn_start_;
  std::vector<Turn> turns_;
  std::deque<Knot> knots_;
};

}  // namespace flowslam::imu
