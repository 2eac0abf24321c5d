#include "mapping/mapper.h"

#include <tbb/parallel_invoke.h>

#include "contracts/loop.h"
#include "contracts/refine.h"
#include "finish/final_estimate.h"
#include "matching/loop_matcher.h"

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
          ScaleCovariance(step.covariance, unit),
          previous.camera};
}

std::optional<ScaleCue> UnitInMetres(const ScaleEvidence& evidence) {
  if (!evidence.value) return {};
  return ScaleCue{std::exp(evidence.value->mean), evidence.value->variance};
}

}  // namespace

Mapper::Mapper(OdometryOptions options, const OutputOptions& output, const Camera& camera,
               Stages& stages)
    : options_(std::move(options)),
      camera_(camera),
      stages_(stages),
      store_(camera, options_.GridOver({camera.width, camera.height}), stages),
      keeper_(output, camera, history_, stages) {
  tracked_.camera = live_.camera = camera;
}

void Mapper::AddKeyframe(const NewKeyframe& keyframe) {
  store_.ImproveDepth(tracked_.node, keyframe.previous_depth);
  tracked_ = NextKeyframe(tracked_, keyframe, keyframe.step, 1);
  // These two run side by side, since each spends its time compressing an image.
  tbb::parallel_invoke([&] { keeper_.KeepView(keyframe); },
                       [&] { store_.Add(tracked_.node, keyframe.frame, keyframe.depth); });
  history_.AddNode(keyframe);
  tracked_.revisit = correction_.IsRevisit(history_);
  if (tracked_.revisit) history_.MarkLatestAsRevisit();
}

void Mapper::RefineLatestKeyframes(const NewKeyframe& keyframe, StageTimes& times) {
  const StageTimer timer(times.refine);
  const int node = tracked_.node;
  const RefineResult result = checked::Refine(
      stages_,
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
  live_.revisit = tracked_.revisit;
}

void Mapper::DetectLoops(const NewKeyframe& keyframe, StageTimes& times) {
  const StageTimer timer(times.loop);
  if (keyframe.after_break) history_.AddLoops(loops_of_lost_frame_);
  history_.AddLoops(AskLoopCloser(checked::Detect, live_, keyframe.frame));
}

void Mapper::CorrectLivePose(StageTimes& times) {
  const StageTimer timer(times.loop);
  const int frame = live_.frame.index;
  correction_.Update(history_, [&](const PoseGraph& graph) {
    return checked::OptimizeLive(stages_, {graph, camera_, stages_.Seed(frame)}, frame);
  });
}

void Mapper::Relocalise(const PreparedFrame& frame, StageTimes& times) {
  const StageTimer timer(times.loop);
  const Keyframe lost{.node = tracked_.node + 1,
                      .frame = frame.frame,
                      .world_from_camera = live_pose_,
                      .travelled = live_.travelled,
                      .log_scale_variance = live_.log_scale_variance,
                      .segment = live_.segment + 1,
                      .camera = camera_};
  loops_of_lost_frame_.clear();
  loops_of_lost_frame_ = AskLoopCloser(checked::Relocalise, lost, frame);
}

std::vector<PoseEdge> Mapper::AskLoopCloser(LoopQuestion question, Keyframe keyframe,
                                            const PreparedFrame& prepared) {
  keyframe.node += keeper_.FirstNode();
  keyframe.segment += keeper_.FirstSegment();
  std::vector<PoseEdge> loops =
      question(stages_, MakeLoopRequest(stages_, camera_, options_, keyframe, prepared)).loops;
  for (PoseEdge& loop : loops) loop = Renumbered(loop, -keeper_.FirstNode());
  return loops;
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
  result.map_from_odometry =
      correction_.MapFromWorld() *
      Similarity{latest.world_from_node.rigid * live_.world_from_camera.inverse()};
  result.placed = correction_.IsPlacedInMap() && result.status != FrameStatus::kLost &&
                  result.status != FrameStatus::kSkipped;
  result.keyframe = tracked_.node;
  return result;
}

FinalResult Mapper::Finish() {
  FinalEstimate estimate(history_, camera_, options_.smooth_scale);
  estimate.OptimizePoseGraph(stages_);
  estimate.Refine(stages_, store_.Service());
  estimate.PlaceInMap(stages_);
  return keeper_.WithDenseModel(estimate.Result());
}

FinalResult Mapper::FinishFromOdometry() const {
  return keeper_.WithDenseModel(FinalEstimate(history_, camera_, options_.smooth_scale).Result());
}

}  // namespace flowslam
