#pragma once

#include "core/config/core_options.h"
#include "core/mapping/history.h"

namespace flowslam {

/// The back end: takes the tracker's keyframes and frames, and places them in the world.
class Mapper {
 public:
  Mapper(const Config& config, const Camera& camera, Stages& stages);

  void AddKeyframe(const NewKeyframe& keyframe, StageTimes& times);
  FrameResult AddFrame(const TrackedFrame& frame);
  FinalResult Finish() const { return history_.Finish(stages_, odometry_.smooth_scale); }

 private:
  const OdometryOptions odometry_;
  const OutputOptions output_;
  const Camera camera_;
  Stages& stages_;
  History history_;
  Keyframe latest_;
  Eigen::Isometry3d world_from_frame_ = Eigen::Isometry3d::Identity();
};

}  // namespace flowslam
