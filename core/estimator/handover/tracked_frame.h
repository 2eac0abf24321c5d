// What tracking hands to mapping. Lengths are in the unit of the keyframe that they belong to.
#pragma once

#include "flowslam/prepared_frame.h"
#include "flowslam/results.h"
#include "handover/pose_estimate.h"
#include "handover/scale_evidence.h"

namespace flowslam {

struct NewKeyframe {
  PreparedFrame frame;
  std::size_t position = 0;  ///< In the trajectory.
  PoseEstimate step;         ///< From the keyframe before.
  DepthMap depth;
  ScaleEvidence scale;
  double unit_variance = 0;  ///< As in ErrorModel. The step's covariance leaves it out.
  DenseMatches matches;      ///< From the keyframe before. Empty after a break.
  DepthMap previous_depth;   ///< Of the keyframe before, in its unit, with what those added.
  bool after_break = false;  ///< Whether tracking was lost since the keyframe before.
  /// As in RefineRequest.
  Eigen::Vector3d turn_per_frame = Eigen::Vector3d::Zero();
  Eigen::Vector3d previous_turn_per_frame = Eigen::Vector3d::Zero();
};

/// Where a frame is, relative to a keyframe.
struct FramePose {
  std::size_t position = 0;  ///< In the trajectory.
  int node = 0;
  Eigen::Isometry3d camera_from_node = Eigen::Isometry3d::Identity();
};

struct TrackedFrame {
  FrameResult result;                   ///< Its status, motion, depth and scale.
  std::size_t position = 0;             ///< In the trajectory.
  std::optional<FramePose> pose;        ///< Absent if the frame holds the last one's.
  std::vector<FramePose> revised;       ///< Better poses of earlier frames.
  std::optional<NewKeyframe> keyframe;  ///< Present if the frame became one.
};

}  // namespace flowslam
