#include "tracking/tracker.h"

#include "contracts/motion.h"
#include "flowslam/depth_fusion.h"
#include "flowslam/linear_algebra.h"
#include "matching/matching.h"
#include "tracking/new_keyframe.h"
#include "tracking/static_scene.h"

namespace flowslam {
namespace {

FrameResult ResultOfMotion(FrameStatus status, const PoseEstimate& motion, DepthMap depth,
                           double unit_variance) {
  return {
      .status = status,
      .covariance = motion.covariance + LengthCovariance(motion.second_from_first, unit_variance),
      .depth = std::move(depth),
      .inliers = motion.inliers,
      .scale = motion.second_from_first.translation().norm()};
}

/// A few points that leave the turn in doubt tend to be found wherever they were predicted.
bool IsSureOfTurn(const Observation& observation, const Camera& camera) {
  constexpr double kSureSigmaRad = 0.005;
  return observation.fit && ErrorsOfFit(observation, *observation.fit, {}, camera)
                                    .covariance.diagonal()
                                    .tail<3>()
                                    .sum() < kSureSigmaRad * kSureSigmaRad;
}

FrameStatus StatusWithoutParallax(const Observation& observation) {
  return observation.fit ? FrameStatus::kSmallMotion : FrameStatus::kRotation;
}

}  // namespace

Tracker::Tracker(const OdometryOptions& options, const Camera& camera, Stages& stages)
    : options_(options),
      camera_(camera),
      grid_(options.GridOver({camera.width, camera.height})),
      stages_(stages),
      locator_(options, camera, stages),
      step_estimator_(options, camera, stages),
      depth_feed_(camera, grid_, stages),
      map_(options, grid_),
      judge_(options.drop_moving_things),
      recovery_(camera, locator_, judge_, map_) {}

void Tracker::PredictMotion(const Frame& frame, const Readings& readings, StageTimes& times) {
  images_ = depth_feed_.ImagesOf(readings, frame);
  const StageTimer timer(times.motion);
  MotionRequest request = motion_.RequestFor(frame, readings, scene_inverse_depth_);
  request.imu_calibration = imu_calibration_;
  predicted_ = checked::Predict(stages_, request);
  // A sensor may know the motion better than the images knew the pose that it starts from.
  if (const auto& last = recovery_.LastPosed(); last && predicted_.is_measured)
    predicted_.covariance += last->step.covariance;
}

Prediction Tracker::Predict() const {
  const Eigen::Isometry3d& reference = map_.Reference().world_from_camera.rigid;
  return {reference * PredictedFromReference().inverse(), predicted_.covariance,
          motion_.LatestVelocity().turn, predicted_.is_measured};
}

ViewChange Tracker::ChangeOfView(const Eigen::Isometry3d& frame_from_reference) const {
  return PredictedChange(map_.Reference(), frame_from_reference, motion_.LastStep(), IsMetric(),
                         grid_, camera_);
}

bool Tracker::SparseMayDo(const Eigen::Isometry3d& frame_from_reference) const {
  // With fewer, the fit would be weaker than on dense flow.
  constexpr int kLeastPoints = 100;
  const Host& reference = map_.Reference();
  return locator_.CanMatchSparsely() &&
         std::ranges::count_if(reference.points,
                               std::bind_front(HasDepthAt, std::cref(reference.depth))) >=
             kLeastPoints &&
         DecideKeyframe(ChangeOfView(frame_from_reference), options_, camera_) ==
             KeyframeDecision::kKeepReference;
}

KeyframeDecision Tracker::Decide(const Frame& frame, const Observation& observation) const {
  const bool has_length = observation.fit.has_value();
  ViewChange change = ChangeOfView(ScaleTranslation(observation.Pose(), has_length ? 1 : 0));
  MeasureChange(frame, observation, options_.pnp_fusion == "weighted", camera_, change);
  // Points are also lost to what hides them, and to a change of light.
  if (!observation.is_sparse)
    change.overlap = std::min(change.overlap, judge_.ShareOfUsual(observation));
  if (observation.host != &map_.Reference()) change.overlap = -1;
  return DecideKeyframe(change, options_, camera_);
}

Observation Tracker::MatchWithReference(PreparedFrame& frame, bool is_awaited, StageTimes& times) {
  if (frame.frame.grey.empty() || map_.Empty()) return {};
  const Eigen::Isometry3d predicted = PredictedFromReference();
  looks_sparse_ = SparseMayDo(predicted);
  // After a dense frame, the next is probably one step from a new reference that is much like this.
  next_looks_sparse_ =
      SparseMayDo(looks_sparse_ ? motion_.LastStep() * predicted : motion_.LastStep());
  return looks_sparse_ || (is_awaited && locator_.CanMatchSparsely())
             ? locator_.MatchSparsely(map_.Reference(), frame, Predict(), times)
             : locator_.MatchDensely(map_.Reference(), frame, Predict(), times);
}

void Tracker::Locate(PreparedFrame& frame, Observation& observation,
                     const std::function<void(const TrackedFrame&)>& on_sparse_pose,
                     StageTimes& times) {
  if (observation.host == nullptr) return;
  const Prediction prediction = Predict();
  locator_.Solve(frame.frame, prediction, observation, times);
  if (observation.is_sparse) {
    const bool is_ample = judge_.IsAmple(observation);
    const bool is_sure = is_ample && IsSureOfTurn(observation, camera_);
    const bool keeps_reference =
        is_ample && Decide(frame.frame, observation) == KeyframeDecision::kKeepReference;
    if (!looks_sparse_ || !is_sure || !keeps_reference) {
      // Until there is depth, dense matches too will give only a turn, unless they show parallax.
      if (on_sparse_pose && (observation.fit ? is_sure : keeps_reference))
        on_sparse_pose(SparselyTracked(observation));
      observation = locator_.MatchDensely(map_.Reference(), frame, prediction, times);
      locator_.Solve(frame.frame, prediction, observation, times);
    }
  }
  if (!observation.is_sparse) {
    const StageTimer timer(times.depth_source);
    depth_feed_.Check(observation.host->measured_depth, observation.ideal, observation.solution);
  }
  if (!judge_.IsLost(observation))
    locator_.AddOtherHosts(map_, frame, prediction, observation, times);
}

TrackedFrame Tracker::SparselyTracked(const Observation& observation) const {
  const PoseEstimate motion = MotionWithoutParallax(observation, motion_.LastFromReference());
  TrackedFrame tracked{
      .result =
          ResultOfMotion(StatusWithoutParallax(observation), motion, {}, errors_.UnitVariance()),
      .pose = FramePose{position_, observation.host->node, motion.second_from_first}};
  tracked.result.metric = IsMetric();
  return tracked;
}

std::optional<NewKeyframe> Tracker::Recover(PreparedFrame& frame, Observation& observation,
                                            const Relocaliser& relocalise, StageTimes& times) {
  if (observation.host == nullptr) return {};
  std::optional<NewKeyframe> earlier =
      recovery_.Improve(frame, Predict(), relocalise, observation, times);
  if (!earlier) return {};
  if (earlier->after_break) motion_.ForgetVelocity();
  if (HasUnit()) errors_.LearnScale(earlier->scale);
  AddToMap(*earlier, times);
  observation.host = &map_.Reference();
  if (!earlier->measured_depth.Empty()) {
    observation = {observation.host, observation.prior, observation.dense};
    locator_.Solve(frame.frame, Predict(), observation, times);
  }
  judge_ = judge_.Fresh();
  return earlier;
}

TrackedFrame Tracker::EstimatePoseAndDepth(const PreparedFrame& frame,
                                           const Observation& observation, StageTimes& times) {
  TrackedFrame tracked;
  if (frame.frame.grey.empty()) {
    tracked = Carried(TrackSkippedFrame(frame.frame));
  } else if (map_.Empty()) {
    tracked = {.pose = FramePose{position_, 0},
               .keyframe = NewKeyframe{.frame = frame, .position = position_, .images = images_}};
  } else if (judge_.IsLost(observation)) {
    tracked = Carried(TrackLostFrame(frame));
  } else {
    const KeyframeDecision decision = Decide(frame.frame, observation);
    tracked = decision == KeyframeDecision::kTriangulate
                  ? TrackStep(frame, observation, times)
                  : TrackSmallMotion(frame, observation,
                                     decision == KeyframeDecision::kCarryDepth ||
                                         observation.host != &map_.Reference(),
                                     times);
  }
  if (observation.host != nullptr) judge_.Learn(observation, tracked.keyframe.has_value());
  if (tracked.keyframe) {
    AddToMap(*tracked.keyframe, times);
    tracked.result.depth = tracked.keyframe->depth;
  }
  tracked.result.metric = IsMetric();
  tracked.result.explained_share = observation.ExplainedShare();
  tracked.result.map_agreement = observation.map_agreement;
  tracked.index = frame.frame.index;
  tracked.time_s = frame.frame.time_s;
  tracked.position = position_++;
  return tracked;
}

/// How far the camera may have gone from the reference without the images showing it. Where nothing
/// near is in view that is a whole step, and otherwise what gives too little parallax for one.
double Tracker::UnseenDistance() const {
  constexpr double kParallaxRad = 0.04;
  return std::max(stride_, kParallaxRad / scene_inverse_depth_);
}

/// The frame holds the last pose, which is off by all the motion since.
TrackedFrame Tracker::TrackSkippedFrame(const Frame& frame) const {
  constexpr double kTurnPerFrameRad = 0.05;
  const double intervals = motion_.IntervalsUntil(frame);
  const double turn_rad = VectorFromRotation(predicted_.frame_from_last.linear()).norm();
  Matrix6d covariance =
      IsotropicCovariance(intervals * UnseenDistance(), turn_rad + intervals * kTurnPerFrameRad);
  if (const auto& last = recovery_.LastPosed()) covariance += last->step.covariance;
  return {{.status = FrameStatus::kSkipped, .covariance = covariance}};
}

/// The frame holds the last pose. Should the next one match nothing else, tracking starts anew
/// here.
TrackedFrame Tracker::TrackLostFrame(const PreparedFrame& frame) {
  const Matrix6d covariance = CovarianceOfCut(scene_inverse_depth_);
  recovery_.NoteLost(
      {.frame = frame,
       .position = position_,
       .step = {predicted_.is_measured ? PredictedFromReference() : motion_.LastFromReference(),
                covariance},
       .scale = {{0, kUnlinkedVariance}, {}},
       .after_break = true,
       .images = images_});
  return {{.status = FrameStatus::kLost, .covariance = covariance}};
}

/// A sensor poses a frame that the images do not, until it is unsure by this angle of view.
TrackedFrame Tracker::Carried(TrackedFrame unseen) const {
  constexpr double kMostSigmaRad = 0.25;
  if (!predicted_.is_measured || map_.Empty() ||
      ScaleCovariance(predicted_.covariance, scene_inverse_depth_).trace() >
          kMostSigmaRad * kMostSigmaRad) {
    return unseen;
  }
  unseen.pose = {position_, map_.Reference().node, PredictedFromReference()};
  unseen.result.carried = true;
  unseen.result.covariance = predicted_.covariance;
  unseen.result.scale = unseen.pose->camera_from_node.translation().norm();
  return unseen;
}

TrackedFrame Tracker::TrackStep(const PreparedFrame& frame, const Observation& observation,
                                StageTimes& times) {
  // If less than this share of the matches are outliers, they are mistakes, and no moving thing.
  constexpr double kMostWrongShare = 0.2;
  const double unit = observation.host->world_from_camera.scale;
  const int frames = std::abs(frame.frame.index - observation.host->frame.frame.index);
  Step step = step_estimator_.Estimate(frame.frame, observation,
                                       {scene_inverse_depth_ * unit, speed_ * frames / unit},
                                       errors_, times);
  const StageTimer timer(times.depth);
  // A thing that has come in front of the scene would otherwise inherit the depth behind it.
  if (options_.drop_moving_things && 1 - observation.ExplainedShare() > kMostWrongShare) {
    cv::Mat1b moving =
        NodesThatMove(observation.ideal, step.host_depth, camera_, step.motion.second_from_first);
    if (!observation.moving_nodes.empty()) moving |= observation.moving_nodes;
    step.host_depth.variance.setTo(DepthMap::kUnknown, moving);
  }
  has_metric_steps_ |= step.scale.metric;
  last_scale_ = step.scale;
  stride_ = step.motion.second_from_first.translation().norm();
  speed_ *= step.unit_change;
  speed_ += (speed_ == 0 ? 1 : 0.3) * (stride_ / std::max(frames, 1) - speed_);

  NewKeyframe keyframe = MakeKeyframe(frame, observation, step);
  keyframe.has_parallax = true;
  keyframe.up = step.scale.up;
  errors_.LearnScale(keyframe.scale);
  keyframe.unit_variance = errors_.UnitVariance();
  TrackedFrame tracked{.result = ResultOfMotion(FrameStatus::kTracked, keyframe.step,
                                                keyframe.depth, keyframe.unit_variance),
                       .pose = FramePose{position_, map_.Reference().node + 1},
                       .keyframe = keyframe};
  tracked.result.scale_source = step.length_source;
  tracked.result.height = step.scale.height;
  return tracked;
}

/// Without depth the camera turns as the solver says, and stays where the `last` frame was.
PoseEstimate Tracker::MotionWithoutParallax(const Observation& observation,
                                            const Eigen::Isometry3d& last) const {
  PoseEstimate motion{observation.Pose(), {}, observation.Inliers()};
  if (observation.fit) {
    motion.covariance = errors_.Covariance(ErrorsOfFit(observation, *observation.fit, {}, camera_));
    return motion;
  }
  const Eigen::Isometry3d turn = ScaleTranslation(observation.Pose(), 0);
  motion.second_from_first.translation() = turn * last.linear().transpose() * last.translation();
  motion.covariance =
      errors_.Covariance(TwoViewErrors(observation.SomeMatches(), {}, camera_, turn)) +
      IsotropicCovariance(UnseenDistance(), 0);
  return motion;
}

TrackedFrame Tracker::TrackSmallMotion(const PreparedFrame& frame, const Observation& observation,
                                       bool carry_depth, StageTimes& times) {
  // A change of pose that moves the image less than this is noise.
  constexpr double kRestPx = 0.1;
  const StageTimer timer(times.depth);
  const Host& host = *observation.host;
  const bool from_reference = &host == &map_.Reference();
  const Eigen::Isometry3d last =
      from_reference ? motion_.LastFromReference() : Eigen::Isometry3d::Identity();
  FrameStatus status = StatusWithoutParallax(observation);
  PoseEstimate motion = MotionWithoutParallax(observation, last);
  const bool unseen_parallax = !observation.fit &&
                               observation.solution.label != TwoViewLabel::kRotationOnly &&
                               MeasureMotion(observation.matches).corner_median > kRestPx;
  if (from_reference &&
      camera_.fx * ViewChangeRad(motion.second_from_first * last.inverse(), scene_inverse_depth_) <
          kRestPx &&
      !unseen_parallax) {
    status = FrameStatus::kAtRest;
    motion.second_from_first = last;
  }

  const ScaleEvidence carried{{0, host.inverse_depth > 0 ? kCarriedVariance : kUnlinkedVariance}};
  NewKeyframe keyframe = MakeKeyframe(frame, observation,
                                      {.motion = motion,
                                       .evidence = carried,
                                       .host_depth = host.depth,
                                       .plane_variance = host.plane_variance});
  TrackedFrame tracked{
      ResultOfMotion(status, keyframe.step, keyframe.depth, keyframe.unit_variance)};
  if (observation.fit) tracked.result.scale_source = "pnp";
  if (carry_depth) {
    if (HasUnit()) errors_.LearnScale(keyframe.scale);
    tracked.keyframe = keyframe;
    tracked.pose = {position_, map_.Reference().node + 1};
  } else if (status != FrameStatus::kAtRest) {
    tracked.pose = {position_, host.node, motion.second_from_first};
    tracked.matches = observation.dense;
  }
  if (!carry_depth) tracked.step = keyframe.step;
  recovery_.NotePosed(std::move(keyframe));
  return tracked;
}

NewKeyframe Tracker::MakeKeyframe(const PreparedFrame& frame, const Observation& observation,
                                  const Step& step) {
  NewKeyframe keyframe =
      KeyframeAfter(step, observation, map_.Reference(), scene_inverse_depth_, camera_);
  keyframe.frame = frame;
  keyframe.position = position_;
  keyframe.unit_variance = errors_.UnitVariance();
  keyframe.images = images_;
  motion_.Update(frame.frame, keyframe.step.second_from_first);
  keyframe.velocity = motion_.LatestVelocity();
  keyframe.previous_velocity = motion_.ReferenceVelocity();
  return keyframe;
}

void Tracker::AddMeasuredDepth(NewKeyframe& keyframe, StageTimes& times) {
  const bool had_cue = keyframe.scale.value.has_value();
  const KnownUnit unit{errors_.HasHadCue() ? std::optional(errors_.UnitVariance()) : std::nullopt,
                       scene_inverse_depth_};
  const double factor = depth_feed_.AddTo(keyframe, unit, times);
  stride_ *= factor;
  speed_ *= factor;
  motion_.MultiplyLengths(factor);
  if (had_cue || !keyframe.scale.value) return;
  errors_.LearnMetre(*keyframe.scale.value);
  keyframe.unit_variance = errors_.UnitVariance();
}

void Tracker::AddToMap(NewKeyframe& keyframe, StageTimes& times) {
  AddMeasuredDepth(keyframe, times);
  const StageTimer timer(times.depth);
  map_.Add(keyframe);
  const Host& reference = map_.Reference();
  keyframe.points = reference.points;
  if (reference.inverse_depth > 0) scene_inverse_depth_ = reference.inverse_depth;
  motion_.SetReference(keyframe.frame.frame);
  recovery_.NoteKeyframe();
}

void Tracker::Describe(FinalResult& result) const {
  if (!result.metric) {
    const bool by_steps_alone = !depth_feed_.GivesMetres();
    if (by_steps_alone && !last_scale_.doubt.empty()) result.scale_doubt = last_scale_.doubt;
    result.metric = IsMetric() && result.scale_doubt.empty();
    result.metres_need_lens = by_steps_alone && last_scale_.needs_lens;
  }
  depth_feed_.Describe(result);
}

void Tracker::TakeRefinement(const RefineResult& refined) {
  if (!options_.feedback) return;
  map_.ApplyRefinement(refined);
  if (refined.lens) locator_.UseLens(*refined.lens);
  if (refined.depth_correction) {
    Host& reference = map_.Reference();
    reference.SetDepth(refined.depth_correction->Applied(reference.depth, camera_));
  }
}

}  // namespace flowslam
