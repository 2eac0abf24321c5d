#include "tracking/tracker.h"

#include "contracts/flow.h"
#include "contracts/solver.h"
#include "flowslam/depth_fusion.h"
#include "matching/matching.h"
#include "tracking/small_motion.h"
#include "tracking/static_scene.h"

namespace flowslam {
namespace {

// Fewer inliers than this, or than this share of the last dense frame's, can be chance.
constexpr double kMinInliers = 30;
constexpr double kMinInlierShare = 0.1;

FrameResult ResultOfMotion(FrameStatus status, const PoseEstimate& motion, DepthMap depth,
                           double unit_variance) {
  return {
      .status = status,
      .covariance = motion.covariance + LengthCovariance(motion.second_from_first, unit_variance),
      .depth = std::move(depth),
      .inliers = motion.inliers,
      .scale = motion.second_from_first.translation().norm()};
}

}  // namespace

Tracker::Tracker(const OdometryOptions& options, const Camera& camera, Stages& stages)
    : max_matches_(options.max_matches),
      sparse_points_(checked::FlowIsQuickWhenGuided(stages) ? options.sparse_points : 0),
      drop_moving_things_(options.drop_moving_things),
      camera_(camera),
      grid_(options.GridOver({camera.width, camera.height})),
      stages_(stages),
      step_estimator_(options, camera, stages),
      policy_(options, camera),
      needed_inliers_(kMinInliers) {}

Observation Tracker::MatchWithReference(PreparedFrame& frame, StageTimes& times) {
  if (frame.frame.grey.empty() || reference_.node < 0) return {};
  const Eigen::Isometry3d predicted = motion_.PredictFromReference(frame.frame);
  const bool sparsely = SparseMayDo(predicted);
  // After a dense frame, the next is probably one step from a new reference that is much like this.
  next_looks_sparse_ = SparseMayDo(sparsely ? motion_.LastStep() * predicted : motion_.LastStep());
  return Observe(frame, sparsely, times);
}

KeyframePolicy::NextBaseline Tracker::BaselineAfter(
    const Eigen::Isometry3d& frame_from_reference) const {
  // Without depth only the turn is measured, so the camera may have gone any distance.
  if (reference_.near_inverse_depth <= 0) return {.length_m = INFINITY};
  const Eigen::Vector3d next = (motion_.LastStep() * frame_from_reference).translation();
  return {std::abs(next.z()) * reference_.near_inverse_depth, metric_ ? next.norm() : 0};
}

bool Tracker::SparseMayDo(const Eigen::Isometry3d& frame_from_reference) const {
  return reference_.points.Count() > 0 &&
         !policy_.ExpectsKeyframe(
             reference_.points.PredictParallaxPx(camera_, frame_from_reference),
             BaselineAfter(frame_from_reference));
}

Observation Tracker::Observe(PreparedFrame& frame, bool sparsely, StageTimes& times) {
  // A hand-held camera seldom strays further than this from its predicted motion.
  constexpr double kSparseTolerancePx = 9;
  FlowHints hints{Timed(times.depth, [&] {
    return PredictFlow(reference_.depth, grid_, camera_, motion_.PredictFromReference(frame.frame));
  })};
  if (sparsely) {
    hints.wanted = reference_.points.Wanted();
    hints.tolerance_px = kSparseTolerancePx;
  } else {
    PrepareForDenseFlow(frame, times);
  }
  return {MatchFrames(stages_, reference_.frame, frame, grid_, camera_, hints, times), sparsely};
}

void Tracker::PrepareForDenseFlow(PreparedFrame& frame, StageTimes& times) const {
  if (!frame.guided) return;
  frame = checked::Prepare(stages_, frame.frame);
  times.prepare += frame.milliseconds;
}

void Tracker::SolveTwoViews(const PreparedFrame& frame, Observation& observation,
                            StageTimes& times) {
  if (observation.dense.flow.empty()) return;
  const StageTimer timer(times.solver);
  observation = SolveStaticScene(frame.frame, std::move(observation), reference_.depth,
                                 motion_.PredictFromReference(frame.frame));
}

void Tracker::MatchDenselyIfNeeded(PreparedFrame& frame, Observation& observation,
                                   StageTimes& times) {
  // Fewer inliers than these shares, of the points and of their matches, mean that the prediction
  // was wrong, that the image is blurred, or that something moves.
  constexpr double kMinFoundShare = 0.5;
  constexpr double kMinExplainedShare = 0.7;
  if (!observation.is_sparse) return;
  const auto next = BaselineAfter(motion_.PredictFromReference(frame.frame));
  if (observation.Inliers() >= kMinFoundShare * reference_.points.Count() &&
      observation.ExplainedShare() >= kMinExplainedShare &&
      policy_.Decide(observation, next) == KeyframePolicy::Decision::kKeepReference) {
    return;
  }
  observation = Observe(frame, /*sparsely=*/false, times);
  SolveTwoViews(frame, observation, times);
}

/// Solves again if the map shows that the solver has followed a thing that moves.
Observation Tracker::SolveStaticScene(const Frame& frame, Observation observation,
                                      const DepthMap& depth, const Eigen::Isometry3d& predicted) {
  const auto solve = [&](Observation given) {
    given.matches = given.is_sparse ? reference_.points.ValidMatches(given.dense)
                                    : SelectMatches(given.dense, max_matches_);
    given.solution = checked::Solve(
        stages_, {given.matches, camera_, stages_.Seed(frame.index), predicted}, frame.index);
    given.map_agreement = AgreementWithMap(given, depth, camera_);
    return given;
  };
  Observation all = solve(std::move(observation));
  const auto rival = drop_moving_things_ ? RivalPose(all, depth, camera_, predicted) : std::nullopt;
  if (!rival) return all;
  const cv::Mat1b moving = NodesThatMove(all.dense, depth, camera_, *rival);
  all.dense.valid = cv::Mat1b(all.dense.valid & ~moving);
  Observation scene = solve(all);
  scene.moving_nodes = moving;
  scene.moving_matches = all.matches.size() - std::min(all.matches.size(), scene.matches.size());
  return scene;
}

bool Tracker::IsLost(const Observation& observation) const {
  return !observation.is_sparse && observation.Inliers() < needed_inliers_;
}

std::optional<NewKeyframe> Tracker::RecoverFromLastFrame(const PreparedFrame& frame,
                                                         Observation& observation,
                                                         StageTimes& times) {
  if (frame.frame.grey.empty() || !last_ || !IsLost(observation)) return {};
  PrepareForDenseFlow(last_->frame, times);
  const DenseMatches dense = MatchFrames(stages_, last_->frame, frame, grid_, camera_, {}, times);
  Observation retry = Timed(times.solver, [&] {
    return SolveStaticScene(frame.frame, {dense}, last_->depth,
                            motion_.PredictFromLast(frame.frame));
  });
  if (retry.Inliers() < kMinInliers) return {};
  observation = std::move(retry);
  needed_inliers_ = kMinInliers;
  const NewKeyframe keyframe = PromoteLastFrame();
  if (keyframe.after_break) motion_.ForgetVelocity();
  SetReference(keyframe);
  return keyframe;
}

TrackedFrame Tracker::EstimatePoseAndDepth(const PreparedFrame& frame,
                                           const Observation& observation, StageTimes& times) {
  TrackedFrame tracked;
  if (frame.frame.grey.empty()) {
    tracked = TrackSkippedFrame(frame.frame);
  } else if (reference_.node < 0) {
    tracked = TrackFirstFrame(frame);
  } else if (IsLost(observation)) {
    tracked = TrackLostFrame(frame);
  } else {
    if (!observation.is_sparse) {
      needed_inliers_ = std::max(kMinInliers, kMinInlierShare * observation.Inliers());
    }
    const auto decision =
        policy_.Decide(observation, BaselineAfter(motion_.PredictFromReference(frame.frame)));
    policy_.CountMatches(observation);
    tracked = decision == KeyframePolicy::Decision::kTriangulate
                  ? TrackStep(frame, observation, times)
                  : TrackSmallMotion(frame, observation,
                                     decision == KeyframePolicy::Decision::kCarryDepth, times);
  }
  if (tracked.keyframe) SetReference(*tracked.keyframe);
  tracked.result.metric = metric_;
  tracked.result.explained_share = observation.ExplainedShare();
  tracked.result.map_agreement = observation.map_agreement;
  tracked.position = position_++;
  return tracked;
}

TrackedFrame Tracker::TrackFirstFrame(const PreparedFrame& frame) {
  return {.pose = FramePose{position_, 0}, .keyframe = NewKeyframe{frame, position_}};
}

/// The frame holds the last pose, which is off by all the motion since.
TrackedFrame Tracker::TrackSkippedFrame(const Frame& frame) const {
  constexpr double kTurnPerFrameRad = 0.05;
  const double intervals = motion_.IntervalsUntil(frame);
  const double turn_rad = VectorFromRotation(motion_.PredictFromLast(frame).linear()).norm();
  Matrix6d covariance = UnseenMotionCovariance(intervals * reference_.UnseenDistance(),
                                               turn_rad + intervals * kTurnPerFrameRad);
  if (last_) covariance += last_->step.covariance;
  return {{.status = FrameStatus::kSkipped, .covariance = covariance}};
}

/// The frame holds the last pose. Should the next one match it, tracking starts anew from there.
TrackedFrame Tracker::TrackLostFrame(const PreparedFrame& frame) {
  // After a cut the camera may be anywhere.
  constexpr double kSceneDepths = 10;
  constexpr double kTurnRad = 1;
  const Matrix6d covariance =
      UnseenMotionCovariance(kSceneDepths / reference_.scene_inverse_depth, kTurnRad);
  last_ = {.frame = frame,
           .position = position_,
           .step = {motion_.LastFromReference(), covariance},
           .scale = {{0, kUnlinkedVariance}, {}},
           .after_break = true};
  return {{.status = FrameStatus::kLost, .covariance = covariance}};
}

TrackedFrame Tracker::TrackStep(const PreparedFrame& frame, const Observation& observation,
                                StageTimes& times) {
  Step step = step_estimator_.Estimate(reference_, frame.frame, observation,
                                       motion_.PredictFromReference(frame.frame), errors_, times);
  const StageTimer timer(times.depth);
  if (drop_moving_things_) ForgetDepthOfMovingThings(observation, step);
  motion_.Update(frame.frame, step.motion.second_from_first);
  errors_.LearnScale(step.evidence);
  metric_ |= step.scale.metric;
  last_scale_ = step.scale;
  reference_.stride = step.motion.second_from_first.translation().norm();

  NewKeyframe keyframe = MakeKeyframe(frame, observation, step.motion, step.reference_depth);
  keyframe.scale = step.evidence;
  keyframe.previous_depth = step.reference_depth.Scaled(1 / step.unit_change);
  const int node = reference_.node + 1;
  TrackedFrame tracked{.result = ResultOfMotion(FrameStatus::kTracked, step.motion, keyframe.depth,
                                                keyframe.unit_variance),
                       .pose = FramePose{position_, node},
                       .revised = waiting_.PoseAgain(step, node, camera_),
                       .keyframe = keyframe};
  tracked.result.scale_source = step.length_source;
  tracked.result.height = step.scale.height;
  return tracked;
}

/// A thing that has come in front of the scene would otherwise inherit the depth behind it.
void Tracker::ForgetDepthOfMovingThings(const Observation& observation, Step& step) const {
  // If less than this share of the matches are outliers, they are taken for mistakes, and not for a
  // moving thing.
  constexpr double kMostWrongShare = 0.2;
  if (1 - observation.ExplainedShare() < kMostWrongShare) return;
  DepthMap& depth = step.reference_depth;
  cv::Mat1b moving =
      NodesThatMove(observation.dense, depth, camera_, step.motion.second_from_first);
  if (!observation.moving_nodes.empty()) moving |= observation.moving_nodes;
  depth.variance.setTo(DepthMap::kUnknown, moving);
}

TrackedFrame Tracker::TrackSmallMotion(const PreparedFrame& frame, const Observation& observation,
                                       bool carry_depth, StageTimes& times) {
  const StageTimer timer(times.depth);
  const auto [status, motion, from_depth] =
      EstimateSmallMotion(reference_, frame.frame, observation, motion_, errors_, camera_);
  motion_.Update(frame.frame, motion.second_from_first);

  last_ = MakeKeyframe(frame, observation, motion, reference_.depth);
  last_->scale.change.variance =
      last_->depth.MedianInverseDepth() > 0 ? kCarriedVariance : kUnlinkedVariance;
  TrackedFrame tracked{ResultOfMotion(status, motion, last_->depth, last_->unit_variance)};
  if (from_depth) tracked.result.scale_source = "pnp";
  if (carry_depth) tracked.keyframe = PromoteLastFrame();
  if (status != FrameStatus::kAtRest) {
    tracked.pose = {position_, reference_.node, motion.second_from_first};
    waiting_.Add(*tracked.pose, observation.matches);
  }
  return tracked;
}

/// Makes the last frame a keyframe although it had too little parallax. The unit of length becomes
/// less certain.
NewKeyframe Tracker::PromoteLastFrame() {
  const bool has_unit = reference_.stride > 0;
  if (has_unit) errors_.LearnScale(last_->scale);
  return *last_;
}

NewKeyframe Tracker::MakeKeyframe(const PreparedFrame& frame, const Observation& observation,
                                  const PoseEstimate& step, const DepthMap& reference_depth) const {
  return {.frame = frame,
          .position = position_,
          .step = step,
          .depth = PropagateDepth(reference_depth, camera_, step.second_from_first),
          .unit_variance = errors_.UnitVariance(),
          .matches = observation.dense,
          .previous_depth = reference_depth,
          .turn_per_frame = motion_.TurnPerFrame(),
          .previous_turn_per_frame = motion_.ReferenceTurnPerFrame()};
}

void Tracker::SetReference(const NewKeyframe& keyframe) {
  const double median = keyframe.depth.MedianInverseDepth();
  recent_steps_.Add(keyframe.step.second_from_first, median);
  reference_ = {
      reference_.node + 1,
      keyframe.frame,
      keyframe.depth,
      reference_.world_from_camera * keyframe.step.second_from_first.inverse(),
      median > 0 ? median : reference_.scene_inverse_depth,
      reference_.stride,
      keyframe.depth.InverseDepthQuantile(0.9),
      SparsePoints(keyframe.depth, recent_steps_.AllowSparseFrames() ? sparse_points_ : 0)};
  motion_.SetReference(keyframe.frame.frame);
  policy_.StartNewReference();
  waiting_.Clear();
  last_.reset();
}

}  // namespace flowslam
