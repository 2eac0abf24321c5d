#pragma once

#include "tracking/observation.h"

namespace flowslam {

/// Says how far an observation can be trusted, beside those of the frames before.
class ObservationJudge {
 public:
  /// With `trusts_depth`, matches that contradict the depth map give no pose.
  explicit ObservationJudge(bool trusts_depth) : trusts_depth_(trusts_depth) {}

  /// Whether it gives no pose.
  bool IsLost(const Observation& observation) const;
  /// Whether no better one need be sought.
  bool IsAmple(const Observation& observation) const;
  /// For comparing two observations of one frame.
  double Worth(const Observation& observation) const;
  /// The inliers of a dense observation, as a share of what a good overlap would give.
  double ShareOfUsual(const Observation& observation) const;

  /// Takes each frame's final observation.
  void Learn(const Observation& observation, bool became_keyframe);
  /// A judge that knows nothing of the frames before.
  ObservationJudge Fresh() const { return ObservationJudge(trusts_depth_); }

 private:
  bool ContradictsMap(const Observation& observation) const;

  bool trusts_depth_;
  bool map_in_doubt_ = false;  ///< Whether a frame has contradicted it since the last pose.
  double usual_inliers_ = 0;   ///< The most that a dense frame has had since the last keyframe.
};

}  // namespace flowslam
