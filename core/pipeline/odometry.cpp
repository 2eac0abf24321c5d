#include "core/pipeline/odometry.h"

#include <tbb/parallel_invoke.h>

#include "core/pipeline/depth_filter.h"
#include "core/pipeline/loop_matcher.h"
#include "core/pipeline/map_points.h"
#include "core/pipeline/matching.h"

namespace flowslam {
namespace {

// Fewer inliers than this, or than this share of the last frame's, can be chance.
constexpr int kMinInliers = 30;
constexpr double kMinInlierShare = 0.1;
// A reference has faded when it keeps only this share of its matches.
constexpr double kFadedShare = 0.7;
// A faded reference must be replaced, and then this much parallax is better than none.
constexpr double kLeastParallaxPx = 3;
// The corners may all be far away, and then need only show that the camera moves at all.
constexpr double kLeastCornerMotionPx = 0.3;
// A small image never shows much parallax, so at most this share of its diagonal is asked for.
constexpr double kMostParallaxShare = 0.025;
// A change of pose that moves the image less than this is noise.
constexpr double kRestPx = 0.1;
constexpr std::size_t kMaxWaitingFrames = 100;
constexpr std::size_t kWaitingMatches = 600;
// Of log scale, across a step that carries the depth along and across one that has none to carry.
constexpr double kCarriedVariance = 1e-5;
constexpr double kUnlinkedVariance = 0.1;

int CountInliers(const SolverResult& solution) {
  if (solution.label == TwoViewLabel::kFailed) return 0;
  return static_cast<int>(std::count(solution.inliers.begin(), solution.inliers.end(), true));
}

ScaleEvidence EvidenceOf(const ScaleResult& scale, double used) {
  ScaleEvidence evidence{{0, kUnlinkedVariance}, {}};
  if (scale.relative) {
    evidence.change = {std::log(scale.relative->scale / used), scale.relative->log_variance};
  } else if (scale.estimate && !scale.absolute) {
    evidence.change.variance = scale.estimate->log_variance;
  }
  if (scale.absolute) {
    evidence.value = {std::log(scale.absolute->scale / used), scale.absolute->log_variance};
  }
  return evidence;
}

Eigen::Isometry3d WithUnitStep(const Eigen::Isometry3d& pose) {
  return MakePose(pose.linear(), pose.translation().normalized());
}

Matrix6d ScaleCovariance(Matrix6d covariance, double scale) {
  covariance.topRows<3>() *= scale;
  covariance.leftCols<3>() *= scale;
  return covariance;
}

}  // namespace

Odometry::Odometry(const Config& config, const Camera& camera, Stages& stages, History& history)
    : options_(OptionsOf<OdometryOptions>(config)),
      output_(OptionsOf<OutputOptions>(config)),
      camera_(camera),
      grid_(Grid::Over({camera.width, camera.height}, options_.grid_stride_px)),
      stages_(stages),
      history_(history) {}

FrameResult Odometry::Track(const PreparedFrame& frame, const std::function<void()>& meanwhile) {
  result_ = {.world_from_camera = result_.world_from_camera,
             .milliseconds = {.prepare = frame.milliseconds}};
  if (frame.frame.grey.empty()) {
    result_.status = FrameStatus::kSkipped;
    history_.HoldFrame();
    meanwhile();
  } else if (reference_.frame.grey.empty()) {
    ChangeReference({frame}, {});
    history_.AddFrame(keyframe_.node, Eigen::Isometry3d::Identity());
    meanwhile();
  } else {
    const DenseMatches dense = MatchWithPrediction(frame);
    tbb::parallel_invoke(meanwhile, [&] { Place(frame, Solve(dense, frame)); });
  }
  result_.metric = metric_;
  return result_;
}

DenseMatches Odometry::MatchWithPrediction(const PreparedFrame& frame) {
  const cv::Mat2f predicted = Timed(result_.milliseconds.depth, [&] {
    return PredictFlow(keyframe_.depth, grid_, camera_, Predicted());
  });
  return MatchFrames(stages_, reference_, frame, grid_, camera_, predicted, result_.milliseconds);
}

Odometry::Observation Odometry::Solve(DenseMatches dense, const PreparedFrame& frame) {
  const StageTimer timer(result_.milliseconds.solver);
  Observation observation{std::move(dense)};
  observation.matches = SelectMatches(observation.dense, options_.max_matches);
  observation.solution =
      stages_.Solve({observation.matches, camera_, stages_.Seed(frame.frame.index), Predicted()},
                    frame.frame.index);
  return observation;
}

void Odometry::Place(const PreparedFrame& frame, Observation observation) {
  const double needed = std::max<double>(kMinInliers, kMinInlierShare * last_inliers_);
  const bool tracked = CountInliers(observation.solution) >= needed || Recover(frame, observation);
  result_.matches = observation.dense;
  last_was_lost_ = !tracked;
  if (!tracked) {
    result_.status = FrameStatus::kLost;
    history_.HoldFrame();
    last_ = {frame, {last_from_reference_}, {}};
    return;
  }
  last_inliers_ = CountInliers(observation.solution);
  most_matches_ = std::max(most_matches_, observation.matches.size());
  const bool fading = static_cast<double>(observation.matches.size()) <
                      kFadedShare * static_cast<double>(most_matches_);
  // At speed in open country only far things match, and parallax understates the distance.
  const bool outrun = metric_ && options_.max_baseline_m > 0 &&
                      (velocity_ * Predicted()).translation().norm() > options_.max_baseline_m;
  if (HasParallax(observation, fading || outrun)) {
    AddKeyframe(frame, observation);
  } else {
    AddSmallMotion(frame, observation, fading);
  }
}

/// The frame before may match where the reference does not. If that one was lost, as after a cut,
/// tracking starts anew from the pose that it held.
bool Odometry::Recover(const PreparedFrame& frame, Observation& observation) {
  if (!last_) return false;
  Observation retry = Solve(
      MatchFrames(stages_, last_->frame, frame, grid_, camera_, {}, result_.milliseconds), frame);
  if (CountInliers(retry.solution) < kMinInliers) return false;
  observation = std::move(retry);
  Placed placed = *last_;
  if (last_was_lost_) {
    ++keyframe_.segment;
    velocity_.setIdentity();
    placed.motion.covariance = ScaleCovariance(Matrix6d::Identity(), 10 / scene_inverse_depth_);
  }
  ChangeReference(placed, {{0, placed.depth.Empty() ? kUnlinkedVariance : kCarriedVariance}, {}});
  return true;
}

bool Odometry::HasParallax(const Observation& observation, bool fading) const {
  const ImageMotion motion = MeasureMotion(observation.matches);
  const double reachable_px =
      fading ? kLeastParallaxPx : kMostParallaxShare * std::hypot(camera_.width, camera_.height);
  const double needed_px = std::min(options_.min_parallax_px, reachable_px);
  const double corner_px =
      std::min(options_.min_corner_motion_px, fading ? kLeastCornerMotionPx : INFINITY);
  return motion.corner_median >= corner_px && motion.third_quartile > options_.min_flow_px &&
         ParallaxPx(observation.matches, observation.solution, camera_) > needed_px;
}

void Odometry::AddKeyframe(const PreparedFrame& frame, const Observation& observation) {
  StageTimes& times = result_.milliseconds;
  const Eigen::Isometry3d unit_pose = Timed(times.depth, [&] { return SteadiedPose(observation); });
  const DepthMap unit_depth =
      Timed(times.depth, [&] { return Triangulate(observation.dense, camera_, unit_pose); });
  const ScaleResult scale = Timed(times.scale, [&] {
    return stages_.Scale({reference_.frame, frame.frame, camera_, unit_pose, unit_depth,
                          keyframe_.depth, keyframe_.world_from_camera});
  });
  const double length = scale.estimate ? scale.estimate->scale : FallbackScale(unit_depth);
  // The scale may have been corrected, and the old depth then has to follow.
  const double correction = scale.relative ? length / scale.relative->scale : 1;

  Placed placed{frame,
                {ScaleTranslation(unit_pose, length),
                 ScaleCovariance(observation.solution.covariance, length),
                 CountInliers(observation.solution)}};
  placed.depth = Timed(times.depth, [&] {
    Eigen::Isometry3d& pose = placed.motion.second_from_first;
    const DepthMap measured = AverageWithPnp(observation, pose)
                                  ? Triangulate(observation.dense, camera_, pose)
                                  : unit_depth.Scaled(length);
    const DepthMap fused = FuseDepth(keyframe_.depth.Scaled(correction), measured);
    ReviseWaitingFrames(fused, pose, correction);
    return PropagateDepth(fused, camera_, pose);
  });

  metric_ |= scale.metric;
  result_.status = FrameStatus::kTracked;
  result_.scale_source = scale.estimate ? scale.source : "assumed";
  result_.height = scale.height;
  result_.depth = placed.depth;
  Advance(placed.motion);
  ChangeReference(placed, EvidenceOf(scale, length));
  history_.AddFrame(keyframe_.node, Eigen::Isometry3d::Identity());
}

/// The solver's pose, moved towards PnP's as far as its own uncertainty warrants. PnP inherits the
/// depth map's errors, so it helps only where two views say little, as with texture in one strip.
Eigen::Isometry3d Odometry::SteadiedPose(const Observation& observation) const {
  // The solver's deviation in rotation at which the two count the same.
  constexpr double kEvenSigmaRad = 0.00087;
  constexpr double kNegligibleShare = 0.1;
  const Eigen::Isometry3d& pose = observation.solution.second_from_first;
  const double variance = observation.solution.covariance.diagonal().tail<3>().sum();
  const double share = variance / (variance + kEvenSigmaRad * kEvenSigmaRad);
  if (options_.pnp_fusion != "weighted" || share < kNegligibleShare) return pose;
  const auto pnp = SolvePnp(observation.matches, keyframe_.depth, camera_, Predicted());
  if (!pnp || !PosesAgree(WithUnitStep(pnp->second_from_first), pose)) return pose;
  return WithUnitStep(BlendPoses(pose, WithUnitStep(pnp->second_from_first), share));
}

/// The paper's fusion. Returns whether it changed the pose.
bool Odometry::AverageWithPnp(const Observation& observation, Eigen::Isometry3d& pose) const {
  if (options_.pnp_fusion != "average") return false;
  const auto pnp = SolvePnp(observation.matches, keyframe_.depth, camera_, pose);
  if (!pnp || !PosesAgree(pnp->second_from_first, pose)) return false;
  pose = BlendPoses(pose, pnp->second_from_first, 0.5);
  return true;
}

/// The reference's depth is now at its best, so the frames since are posed again, and attached to
/// the keyframe that is about to be made.
void Odometry::ReviseWaitingFrames(const DepthMap& depth,
                                   const Eigen::Isometry3d& keyframe_from_reference,
                                   double correction) {
  for (const Waiting& waiting : waiting_) {
    const auto revised = SolvePnp(waiting.matches, depth, camera_,
                                  ScaleTranslation(waiting.camera_from_reference, correction));
    if (revised) {
      history_.ReviseFrame(waiting.frame, keyframe_.node + 1,
                           revised->second_from_first * keyframe_from_reference.inverse());
    }
  }
}

void Odometry::AddSmallMotion(const PreparedFrame& frame, const Observation& observation,
                              bool fading) {
  const Eigen::Isometry3d start =
      MakePose(observation.solution.second_from_first.linear(), Predicted().translation());
  const auto pnp = Timed(result_.milliseconds.depth, [&] {
    return SolvePnp(observation.matches, keyframe_.depth, camera_, start);
  });
  PoseEstimate motion =
      pnp.value_or(PoseEstimate{start, Matrix6d::Zero(), CountInliers(observation.solution)});
  if (!pnp) {
    motion.second_from_first.translation() = start.linear() *
                                             last_from_reference_.linear().transpose() *
                                             last_from_reference_.translation();
    motion.covariance.bottomRightCorner<3, 3>() =
        observation.solution.covariance.bottomRightCorner<3, 3>();
  }
  const Eigen::Isometry3d change = motion.second_from_first * last_from_reference_.inverse();
  const double change_px = camera_.fx * (VectorFromRotation(change.linear()).norm() +
                                         change.translation().norm() * scene_inverse_depth_);
  const bool unseen_parallax = !pnp && observation.solution.label != TwoViewLabel::kRotationOnly &&
                               MeasureMotion(observation.matches).corner_median > kRestPx;
  if (change_px < kRestPx && !unseen_parallax) {
    result_.status = FrameStatus::kAtRest;
    motion.second_from_first = last_from_reference_;
    history_.HoldFrame();
  } else {
    result_.status = pnp ? FrameStatus::kSmallMotion : FrameStatus::kRotation;
    const auto kept =
        std::span(observation.matches).first(std::min(observation.matches.size(), kWaitingMatches));
    waiting_.push_back({history_.AddFrame(keyframe_.node, motion.second_from_first),
                        {kept.begin(), kept.end()},
                        motion.second_from_first});
    if (waiting_.size() > kMaxWaitingFrames) waiting_.pop_front();
  }
  if (pnp) result_.scale_source = "pnp";
  result_.depth = Timed(result_.milliseconds.depth, [&] {
    return PropagateDepth(keyframe_.depth, camera_, motion.second_from_first);
  });
  Advance(motion);
  last_ = {frame, motion, result_.depth};
  if (fading) ChangeReference(Placed(*last_), {{0, kCarriedVariance}, {}});
}

/// Without any cue the speed is taken to be unchanged, or failing that the scene's distance.
double Odometry::FallbackScale(const DepthMap& unit_depth) const {
  const double by_scene = std::max(MedianInverseDepth(unit_depth), 1e-3) / scene_inverse_depth_;
  const double by_speed = Predicted().translation().norm();
  return by_speed > by_scene / 3 && by_speed < by_scene * 3 ? by_speed : by_scene;
}

void Odometry::Advance(const PoseEstimate& motion) {
  velocity_ = motion.second_from_first * last_from_reference_.inverse();
  last_from_reference_ = motion.second_from_first;
  result_.world_from_camera = keyframe_.world_from_camera * motion.second_from_first.inverse();
  result_.covariance = motion.covariance;
  result_.inliers = motion.inliers;
  result_.scale = motion.second_from_first.translation().norm();
}

void Odometry::ChangeReference(const Placed& placed, const ScaleEvidence& scale) {
  const StageTimer timer(result_.milliseconds.loop);
  const Eigen::Isometry3d& step = placed.motion.second_from_first;
  keyframe_.node =
      history_.AddNode({placed.frame.frame.index, placed.motion, scale,
                        SampleMapPoints(placed.frame.frame, placed.depth, camera_, output_)});
  keyframe_.frame = placed.frame.frame;
  keyframe_.depth = placed.depth;
  keyframe_.world_from_camera = keyframe_.world_from_camera * step.inverse();
  keyframe_.travelled += step.translation().norm();
  if (!scale.value && keyframe_.node > 0) keyframe_.log_scale_variance += scale.change.variance;
  if (const double median = MedianInverseDepth(placed.depth); median > 0) {
    scene_inverse_depth_ = median;
  }
  reference_ = placed.frame;
  last_from_reference_.setIdentity();
  most_matches_ = 0;
  waiting_.clear();
  last_.reset();

  const auto match = [&](const Keyframe& current, const Keyframe& earlier) {
    return MatchKeyframes(
        stages_, camera_, options_,
        current.node == keyframe_.node ? reference_ : stages_.Prepare(current.frame), current,
        earlier);
  };
  history_.AddLoops(stages_.Detect({keyframe_, match}).loops);
}

}  // namespace flowslam
