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
      store_(camera, options_.GridOver({camera.width, camera.height}), stages,
             options_.second_look),
      keeper_(output, camera, history_, stages),
      sightings_(camera),
      dissolves_(camera),
      follower_(stages, options_.max_live_metres_sigma) {
  tracked_.camera = live_.camera = camera;
}

void Mapper::AddKeyframe(const NewKeyframe& keyframe) {
  store_.ImproveDepth(tracked_.node, keyframe.previous_depth);
  tracked_ = NextKeyframe(tracked_, keyframe, keyframe.step, 1);
  // These two run side by side, since each spends its time compressing an image.
  tbb::parallel_invoke([&] { keeper_.KeepView(keyframe); },
                       [&] { store_.Add(tracked_.node, keyframe.frame, keyframe.depth); });
  history_.AddNode(keyframe);
  if (options_.drop_moving_things) BreakAtDissolve(keyframe);
  if (keyframe.link) history_.AddFindings({*keyframe.link}, {});
  tracked_.revisit = correction_.IsRevisit(history_);
  if (tracked_.revisit) history_.MarkLatestAsRevisit();
  sightings_.AddKeyframe(tracked_.node, keyframe);
  ChoosePlaces(keyframe);
}

/// The keyframes within a dissolve show both shots, so the second look must not join them by those.
void Mapper::BreakAtDissolve(const NewKeyframe& keyframe) {
  const std::optional<int> before = dissolves_.Add(history_, keyframe);
  if (!before) return;
  history_.BreakBefore((*before + tracked_.node) / 2 + 1);
  store_.DropPlacesAfter(*before);
  ++tracked_.segment;
  ++live_.segment;
}

/// The places are the keyframes that each show something new, and those on both sides of a break.
void Mapper::ChoosePlaces(const NewKeyframe& keyframe) {
  const int node = tracked_.node;
  if (keyframe.after_break) store_.KeepAsPlace(node - 1);
  if (!keyframe.after_break && !store_.Places().empty()) {
    const Similarity from_place =
        history_.PoseOf(node).Inverse() * history_.PoseOf(*store_.Places().rbegin());
    const bool gains_depth =
        history_.Nodes()[*store_.Places().rbegin()].inverse_depth == 0 && keyframe.has_parallax;
    if (!gains_depth &&
        (tracked_.revisit ||
         ViewChangeRad(from_place.rigid, history_.Nodes().back().inverse_depth) < kSameViewRad))
      return;
  }
  store_.KeepAsPlace(node);
}

void Mapper::KeepLostFrame(const Frame& frame) {
  constexpr std::size_t kMaxLostFrames = 1000;
  if (!options_.second_look || lost_frames_.size() == kMaxLostFrames) return;
  lost_frames_.push_back({history_.Frames().size(), PackFrame(frame, {})});
}

RefineResult Mapper::RefineLatestKeyframes(const NewKeyframe& keyframe, StageTimes& times) {
  const int node = tracked_.node;
  const Node& latest = history_.Nodes().back();
  const RefineRequest request{tracked_,
                              camera_,
                              node > 0 ? std::optional(history_.MeasuredStep(node)) : std::nullopt,
                              keyframe.matches,
                              keyframe.previous_depth,
                              UnitInMetres(keyframe.scale),
                              store_.Service(),
                              stages_.Seed(tracked_.frame.index),
                              keyframe.velocity.turn,
                              keyframe.previous_velocity.turn,
                              follower_.InertialStepTo(latest, times),
                              keyframe.measured_depth,
                              keyframe.second_view,
                              keyframe.velocity.travel,
                              keyframe.previous_velocity.travel};
  RefineResult result = Timed(times.refine, [&] { return checked::Refine(stages_, request); });
  history_.ApplyRefinement(result.world_from_node);
  for (const int forgotten : result.forget) store_.Forget(forgotten);

  follower_.AddKeyframe(latest, times);
  history_.ScaleLiveUnit(follower_.MetresPerUnit());
  live_ = NextKeyframe(live_, keyframe, {latest.node_from_previous, latest.RigidCovariance()},
                       latest.live_unit);
  live_.node = node;
  live_.revisit = tracked_.revisit;
  return result;
}

void Mapper::DetectLoops(const NewKeyframe& keyframe, StageTimes& times) {
  const StageTimer timer(times.loop);
  if (keyframe.matches.flow.empty()) history_.AddLoops(loops_of_lost_frames_[keyframe.position]);
  loops_of_lost_frames_.clear();
  history_.AddLoops(AskLoopCloser(checked::Detect, live_, keyframe.frame));
}

void Mapper::CorrectLivePose(StageTimes& times) {
  const StageTimer timer(times.loop);
  const int frame = live_.frame.index;
  correction_.Update(history_, [&](const PoseGraph& graph) {
    return checked::OptimizeLive(stages_, {graph, camera_, stages_.Seed(frame)}, frame);
  });
}

std::optional<RecalledKeyframe> Mapper::Relocalise(const PreparedFrame& frame, StageTimes& times) {
  const StageTimer timer(times.loop);
  const Keyframe lost{.node = tracked_.node + 1,
                      .frame = frame.frame,
                      .world_from_camera = live_pose_,
                      .travelled = live_.travelled,
                      .log_scale_variance = live_.log_scale_variance,
                      .segment = live_.segment + 1,
                      .camera = camera_};
  const std::size_t position = history_.Frames().size();
  if (loops_of_lost_frames_.size() == 2) loops_of_lost_frames_.erase(loops_of_lost_frames_.begin());
  const std::vector<PoseEdge>& loops = loops_of_lost_frames_[position] =
      AskLoopCloser(checked::Relocalise, lost, frame);
  for (const PoseEdge& loop : loops) {
    const int earlier = std::min(loop.first, loop.second);
    const auto after = store_.Places().upper_bound(earlier);
    if (after == store_.Places().begin()) continue;
    const int place = *std::prev(after);
    if (history_.SegmentOf(place) != tracked_.segment || history_.Nodes()[place].inverse_depth == 0)
      continue;
    const Similarity place_from_lost =
        history_.PoseOf(place).Inverse() * history_.PoseOf(earlier) *
        Similarity{.scale = 1 / history_.Nodes()[earlier].live_unit} * loop.EarlierFromLater();
    const auto [picture, depth] = store_.PlaceAt(place);
    return RecalledKeyframe{place, picture, depth,
                            history_.PoseOf(tracked_.node).Inverse() * history_.PoseOf(place),
                            place_from_lost.rigid.inverse()};
  }
  return {};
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

/// The history stays in the unit that the run began with, and a loaded map in its own.
Similarity Mapper::MapFromOdometry() const {
  const double metres = follower_.MetresPerUnit();
  return Similarity{.scale = LoadedMap() != nullptr ? 1 : metres} * correction_.MapFromWorld() *
         Similarity{history_.Nodes().back().world_from_node.rigid, 1 / metres} *
         Similarity{live_.world_from_camera.inverse()};
}

FrameResult Mapper::InLiveFrame(FrameResult result, const Eigen::Isometry3d& pose,
                                double unit) const {
  follower_.Describe(result);
  result.world_from_camera = pose;
  result.covariance = ScaleCovariance(result.covariance, unit);
  result.depth = result.depth.Scaled(unit);
  result.scale *= unit;
  if (result.height) *result.height *= unit;
  result.map_from_odometry = MapFromOdometry();
  result.placed = correction_.IsPlacedInMap() && result.status != FrameStatus::kLost &&
                  result.status != FrameStatus::kSkipped;
  result.keyframe = tracked_.node;
  return result;
}

FrameResult Mapper::BeforeMapping(const TrackedFrame& frame) const {
  FrameResult result = frame.result;
  result.depth = {};
  if (history_.Nodes().empty()) return result;
  // A metric cue makes the tracker's unit the metre.
  const double unit =
      frame.keyframe && frame.keyframe->scale.value ? 1 : history_.Nodes().back().live_unit;
  if (!frame.pose) return InLiveFrame(result, live_pose_, unit);
  const Eigen::Isometry3d& step =
      frame.keyframe ? frame.keyframe->step.second_from_first : frame.pose->camera_from_node;
  result =
      InLiveFrame(result, live_.world_from_camera * ScaleTranslation(step, unit).inverse(), unit);
  if (frame.keyframe) ++result.keyframe;
  return result;
}

FrameResult Mapper::AddFrame(const TrackedFrame& frame, StageTimes& times) {
  history_.AddFrame(frame);
  sightings_.AddFrame(frame);
  FrameResult result = frame.result;
  if (history_.Nodes().empty()) return result;

  follower_.AddFrame(frame, times);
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
  return InLiveFrame(result, live_pose_, unit);
}

FinalResult Mapper::Finish() {
  History history = history_;
  std::optional<FinalEstimate> estimate;
  const auto adjust = [&] {
    estimate.emplace(history, camera_, options_).OptimizePoseGraph(stages_);
    estimate->FitSensors(stages_);
    estimate->Refine(stages_, store_.Service());
  };
  adjust();
  if (options_.second_look && !history.Nodes().empty()) {
    const Findings found = TakeSecondLook({history, estimate->Poses(), estimate->PiecesOfNodes(),
                                           estimate->Uncertainty(), store_, lost_frames_, camera_},
                                          {stages_, camera_, options_});
    history.AddFindings(found.loops, found.frames);
    if (!found.loops.empty()) adjust();
  }
  estimate->PlaceInMap(stages_);
  return keeper_.WithDenseModel(estimate->Result(sightings_));
}

FinalResult Mapper::FinishFromOdometry() const {
  return keeper_.WithDenseModel(FinalEstimate(history_, camera_, options_).Result(sightings_));
}

}  // namespace flowslam
