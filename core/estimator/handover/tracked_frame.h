// What tracking hands to mapping. Lengths are in the unit of the keyframe that they belong to.
#pragma once

#include "flowslam/lens_estimate.h"
#include "flowslam/pose_graph.h"
#include "flowslam/prepared_frame.h"
#include "flowslam/refiner.h"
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
  DenseMatches matches;      ///< From the keyframe before. Empty if that did not match.
  DepthMap previous_depth;   ///< Of the keyframe before, in its unit, with what those added.
  bool after_break = false;  ///< Whether tracking was lost since the keyframe before.
  MotionPerFrame velocity;
  MotionPerFrame
      previous_velocity;          ///< Of the keyframe before, from the frames on both sides of it.
  double plane_variance = 0;      ///< Of its depth, as in HostMatches.
  bool has_parallax = false;      ///< Whether the step was triangulated.
  std::vector<cv::Point> points;  ///< The nodes at which the frames that follow are matched.
  /// Present if it was posed from another keyframe than the one before. The step then follows from
  /// this, and from where the two were believed to be.
  std::optional<PoseEdge> link;
  std::optional<Eigen::Vector3d> up = {};  ///< As in ScaleResult.
  Readings images = {};          ///< Of other sensors, until the DepthSource has had them.
  DepthMap measured_depth = {};  ///< These two are as in RefineRequest.
  std::optional<SecondView> second_view = {};
};

/// Where a frame is, relative to a keyframe.
struct FramePose {
  std::size_t position = 0;  ///< In the trajectory.
  int node = 0;
  Eigen::Isometry3d camera_from_node = Eigen::Isometry3d::Identity();
  bool found_later = false;  ///< Whether it was lost, so that the keyframe may be any.
};

/// An earlier keyframe in which a lost frame has been recognised.
struct RecalledKeyframe {
  int node = 0;
  Frame frame;
  DepthMap depth;
  Similarity latest_from_camera;       ///< Where it is believed to be beside the latest keyframe.
  Eigen::Isometry3d lost_from_camera;  ///< In its own unit.
};

struct TrackedFrame {
  FrameResult result;             ///< Its status, motion, depth and scale.
  std::size_t position = 0;       ///< In the trajectory.
  std::optional<FramePose> pose;  ///< Absent if the frame holds the last one's.
  DenseMatches matches;           ///< From the node of that pose, unless it is the frame's own.
  std::optional<NewKeyframe> keyframe;  ///< Present if the frame became one.
  int index = 0;                        ///< These two are as in Frame.
  double time_s = 0;
  /// From the latest keyframe, if the images have posed the frame and it did not become one.
  std::optional<PoseEstimate> step = {};
};

}  // namespace flowslam
