#include "core/mapping/mapper.h"

#include "core/mapping/loop_matcher.h"
#include "core/mapping/map_points.h"

namespace flowslam {

Mapper::Mapper(const Config& config, const Camera& camera, Stages& stages)
    : odometry_(OptionsOf<OdometryOptions>(config)),
      output_(OptionsOf<OutputOptions>(config)),
      camera_(camera),
      stages_(stages) {}

void Mapper::AddKeyframe(const NewKeyframe& keyframe, StageTimes& times) {
  const StageTimer timer(times.loop);
  const Frame& frame = keyframe.frame.frame;
  const Eigen::Isometry3d& step = keyframe.step.second_from_first;
  latest_.node = history_.AddNode({frame.index, keyframe.step, keyframe.scale,
                                   SampleMapPoints(frame, keyframe.depth, camera_, output_)});
  latest_.frame = frame;
  latest_.depth = keyframe.depth;
  latest_.world_from_camera = latest_.world_from_camera * step.inverse();
  latest_.travelled += step.translation().norm();
  latest_.segment += keyframe.after_break ? 1 : 0;
  if (!keyframe.scale.value && latest_.node > 0) {
    latest_.log_scale_variance += keyframe.scale.change.variance;
  }

  const auto match = [&](const Keyframe& current, const Keyframe& earlier) {
    return MatchKeyframes(
        stages_, camera_, odometry_,
        current.node == latest_.node ? keyframe.frame : stages_.Prepare(current.frame), current,
        earlier);
  };
  history_.AddLoops(stages_.Detect({latest_, match}).loops);
}

FrameResult Mapper::AddFrame(const TrackedFrame& frame) {
  history_.AddFrame(frame);
  if (frame.keyframe) {
    world_from_frame_ = latest_.world_from_camera;
  } else if (frame.pose) {
    world_from_frame_ = latest_.world_from_camera * frame.pose->camera_from_node.inverse();
  }
  FrameResult result = frame.result;
  result.world_from_camera = world_from_frame_;
  return result;
}

}  // namespace flowslam
