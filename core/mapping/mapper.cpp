#include "core/mapping/mapper.h"

#include "core/mapping/final_estimate.h"
#include "core/mapping/loop_matcher.h"
#include "core/mapping/map_points.h"

namespace flowslam {
namespace {

/// The keyframe that follows `previous` by `step`, with all its lengths multiplied by `unit`.
Keyframe NextKeyframe(const Keyframe& previous, const NewKeyframe& keyframe,
                      const PoseEstimate& step, double unit) {
  const bool drifts = previous.node >= 0 && !keyframe.scale.value;
  return {previous.node + 1,
          keyframe.frame.frame,
          keyframe.depth.Scaled(unit),
          previous.world_from_camera * ScaleTranslation(step.second_from_first, unit).inverse(),
          previous.travelled + unit * step.second_from_first.translation().norm(),
          previous.log_scale_variance + (drifts ? keyframe.scale.change.variance : 0),
          previous.segment + (keyframe.after_break ? 1 : 0),
          ScaleCovariance(step.covariance, unit)};
}

std::optional<ScaleCue> UnitInMetres(const ScaleEvidence& evidence) {
  if (!evidence.value) return {};
  return ScaleCue{std::exp(evidence.value->mean), evidence.value->variance};
}

}  // namespace

Mapper::Mapper(OdometryOptions options, OutputOptions output, const Camera& camera, Stages& stages)
    : options_(std::move(options)),
      output_(output),
      camera_(camera),
      stages_(stages),
      store_(camera, options_.grid_stride_px, stages) {}

void Mapper::AddKeyframe(const NewKeyframe& keyframe) {
  store_.ImproveDepth(tracked_.node, keyframe.previous_depth);
  tracked_ = NextKeyframe(tracked_, keyframe, keyframe.step, 1);
  history_.AddNode(keyframe, tracked_.segment,
                   SampleMapPoints(keyframe.frame.frame, keyframe.depth, camera_, output_));
  store_.Add(tracked_.node, keyframe.frame, keyframe.depth);
}

void Mapper::RefineLatestKeyframes(const NewKeyframe& keyframe, StageTimes& times) {
  const StageTimer timer(times.refine);
  const int node = tracked_.node;
  const RefineResult result = stages_.Refine(
      {tracked_, camera_, node > 0 ? std::optional(history_.MeasuredStep(node)) : std::nullopt,
       keyframe.matches, keyframe.previous_depth, UnitInMetres(keyframe.scale), store_.Service(),
       stages_.Seed(tracked_.frame.index), keyframe.turn_per_frame,
       keyframe.previous_turn_per_frame});
  history_.ApplyRefinement(result.world_from_node);
  for (const int forgotten : result.forget) store_.Forget(forgotten);

  const Node& latest = history_.Nodes().back();
  live_ = NextKeyframe(live_, keyframe, {latest.node_from_previous, latest.RigidCovariance()},
                       latest.live_unit);
  live_.node = node;
}

void Mapper::DetectLoops(const NewKeyframe& keyframe, StageTimes& times) {
  const StageTimer timer(times.loop);
  if (keyframe.after_break) history_.AddLoops(loops_of_lost_frame_);
  history_.AddLoops(stages_.Detect(MakeLoopRequest(live_, keyframe.frame)).loops);
}

void Mapper::Relocalise(const PreparedFrame& frame, StageTimes& times) {
  const StageTimer timer(times.loop);
  const Keyframe lost{tracked_.node + 1,        frame.frame,      {}, live_pose_, live_.travelled,
                      live_.log_scale_variance, live_.segment + 1};
  loops_of_lost_frame_.clear();
  loops_of_lost_frame_ = stages_.Relocalise(MakeLoopRequest(lost, frame)).loops;
}

LoopRequest Mapper::MakeLoopRequest(const Keyframe& keyframe, const PreparedFrame& prepared) {
  const auto match = [this, &prepared](const Keyframe& current, const Keyframe& earlier,
                                       const std::optional<Eigen::Isometry3d>& guess = {}) {
    const bool is_prepared = current.frame.grey.data == prepared.frame.grey.data;
    return MatchKeyframes(stages_, camera_, options_,
                          is_prepared ? prepared : stages_.Prepare(current.frame), current, earlier,
                          guess);
  };
  return {keyframe, match, match, camera_, stages_.Seed(keyframe.frame.index)};
}

FrameResult Mapper::AddFrame(const TrackedFrame& frame) {
  history_.AddFrame(frame);
  FrameResult result = frame.result;
  if (history_.Nodes().empty()) return result;

  const Node& latest = history_.Nodes().back();
  const double unit = latest.live_unit;
  if (frame.keyframe) {
    live_pose_ = live_.world_from_camera;
    result.covariance = latest.RigidCovariance();
    result.scale = latest.node_from_previous.translation().norm();
  } else if (frame.pose) {
    live_pose_ =
        live_.world_from_camera * ScaleTranslation(frame.pose->camera_from_node, unit).inverse();
  }
  result.world_from_camera = live_pose_;
  result.covariance = ScaleCovariance(result.covariance, unit);
  result.depth = result.depth.Scaled(unit);
  result.scale *= unit;
  if (result.height) *result.height *= unit;
  result.map_from_odometry = {latest.map_from_node.rigid * live_.world_from_camera.inverse()};
  result.keyframe = tracked_.node;
  return result;
}

FinalResult Mapper::Finish() {
  FinalEstimate estimate(history_, camera_, options_.smooth_scale);
  estimate.OptimizePoseGraph(stages_);
  estimate.Refine(stages_, store_.Service());
  return estimate.Result();
}

FinalResult Mapper::FinishFromOdometry() const {
  return FinalEstimate(history_, camera_, options_.smooth_scale).Result();
}

}  // namespace flowslam
