#pragma once

#include "flowslam/depth_map.h"
#include "flowslam/frame.h"

namespace flowslam {

/// A node of the pose graph, as the live odometry saw it.
struct Keyframe {
  int node = 0;
  Frame frame;
  DepthMap depth;  ///< May be empty. Any grid will do, so a plugin can thin what it stores.
  Eigen::Isometry3d world_from_camera = Eigen::Isometry3d::Identity();
  double travelled = 0;           ///< Path length since the start.
  double log_scale_variance = 0;  ///< Of its unit of length, relative to the first keyframe's.
  int segment = 0;                ///< Rises at each break in tracking.
  Matrix6d covariance = Matrix6d::Zero();  ///< Of the motion from the keyframe before.
  /// The camera that took its frame. For a keyframe from a saved map it may differ from the run's.
  Camera camera = {};
  /// Whether the loops so far put it where a much earlier keyframe had nearly the same view. A
  /// plugin that keeps nothing of such keyframes grows with the scene, and not with time.
  bool revisit = false;
};

}  // namespace flowslam
