#pragma once

#include "calls/stages.h"
#include "flowslam/motion_prior.h"
#include "graph/history.h"

namespace flowslam {

/// Tells the MotionPrior where the images have put the camera, and learns the metre from it. Its
/// world is the live odometry as it would be without those metres.
class MotionFollower {
 public:
  MotionFollower(Stages& stages, double max_metres_sigma)
      : stages_(stages), max_metres_sigma_(max_metres_sigma) {}

  /// What the Refiner is to get for the step to a new node.
  std::optional<InertialFit> InertialStepTo(const Node& node, StageTimes& times) const;

  /// Takes each node once it has been refined, and then each frame.
  void AddKeyframe(const Node& node, StageTimes& times);
  void AddFrame(const TrackedFrame& frame, StageTimes& times);

  /// What the latest keyframe's lengths are multiplied by when they are given out. It is 1 until
  /// the metre is roughly known, and if the ScaleEstimator gives metres.
  double MetresPerUnit() const { return unit_m_ ? unit_m_->scale : 1; }
  /// Adds what is known of the metre and of the vertical.
  void Describe(FrameResult& result) const;

 private:
  Stages& stages_;
  const double max_metres_sigma_;
  std::optional<Node> keyframe_;
  Similarity world_from_keyframe_;
  std::optional<Eigen::Vector3d> up_;
  std::optional<ScaleCue> unit_m_;
  bool is_metric_ = false;
  bool has_other_metres_ = false;
};

}  // namespace flowslam
