#include "tracking/step_estimator.h"

#include "contracts/scale.h"
#include "flowslam/depth_fusion.h"
#include "flowslam/pnp.h"

namespace flowslam {
namespace {

/// What the cues say of the unit in which the step has the length `used`.
ScaleEvidence EvidenceFromCues(const ScaleResult& scale, double used) {
  ScaleEvidence evidence{{0, kUnlinkedVariance}, {}};
  if (scale.relative) {
    evidence.change = {std::log(scale.relative->scale / used), scale.relative->log_variance};
  } else if (scale.estimate && !scale.absolute) {
    evidence.change.variance = scale.estimate->log_variance;
  }
  // An estimate in metres is itself a metric cue, unless it only passes the relative one on.
  const bool passed_on = scale.relative && scale.relative->scale == used;
  const bool estimate_is_cue = !scale.absolute && scale.metric && !passed_on;
  if (const auto& cue = estimate_is_cue ? scale.estimate : scale.absolute) {
    evidence.value = {std::log(cue->scale / used), cue->log_variance};
  }
  return evidence;
}

Eigen::Isometry3d WithUnitStep(const Eigen::Isometry3d& pose) {
  return MakePose(pose.linear(), pose.translation().normalized());
}

/// Without any evidence the speed is taken to be unchanged, or failing that the scene's distance.
double AssumedLength(const Reference& reference, const DepthMap& unit_depth,
                     const Eigen::Isometry3d& predicted) {
  const double by_scene =
      std::max(unit_depth.MedianInverseDepth(), 1e-3) / reference.scene_inverse_depth;
  const double by_speed = predicted.translation().norm();
  return by_speed > by_scene / 3 && by_speed < by_scene * 3 ? by_speed : by_scene;
}

}  // namespace

Step StepEstimator::Estimate(const Reference& reference, const Frame& frame,
                             const Observation& observation, const Eigen::Isometry3d& predicted,
                             ErrorModel& errors, StageTimes& times) const {
  const Eigen::Isometry3d unit_pose =
      Timed(times.depth, [&] { return WeighWithPnp(reference, observation, predicted); });
  const DepthMap unit_depth =
      Timed(times.depth, [&] { return Triangulate(observation.dense, camera_, unit_pose); });
  const Matrix6d unit_covariance = Timed(times.solver, [&] {
    const FitErrors fit = TwoViewErrors(observation.matches, unit_depth, camera_, unit_pose);
    errors.LearnLens(fit);
    return errors.Covariance(fit);
  });
  const ScaleResult scale = Timed(times.scale, [&] {
    return checked::Scale(
        stages_, {reference.frame.frame, frame, camera_, unit_pose, unit_depth, reference.depth,
                  reference.world_from_camera, unit_covariance, stages_.Seed(frame.index)});
  });

  const StageTimer timer(times.depth);
  const auto [length, source] = [&]() -> std::pair<double, std::string> {
    if (scale.estimate) return {scale.estimate->scale, scale.source};
    if (const auto by_pnp = LengthByPnp(reference, observation, unit_pose, predicted)) {
      return {*by_pnp, "pnp"};
    }
    return {AssumedLength(reference, unit_depth, predicted), "assumed"};
  }();
  const double unit_change = scale.relative ? length / scale.relative->scale : 1;
  const Eigen::Isometry3d pose = ScaleTranslation(unit_pose, length);
  const auto averaged = AverageWithPnp(reference, observation, pose);
  const DepthMap measured =
      averaged ? Triangulate(observation.dense, camera_, *averaged) : unit_depth.Scaled(length);
  const ScaleEvidence evidence = EvidenceFromCues(scale, length);
  // The length and the new depth share nearly all of their error, which is that of the keyframe's
  // unit. This much is the length's alone.
  constexpr double kLengthSigma = 0.003;
  const Vector6d averaging = MotionError(pose, averaged.value_or(pose));
  const Matrix6d covariance = ScaleCovariance(unit_covariance, length) +
                              LengthCovariance(pose, kLengthSigma * kLengthSigma) +
                              averaging * averaging.transpose();
  return {{averaged.value_or(pose), covariance, observation.Inliers()},
          scale,
          source,
          evidence,
          unit_change,
          FuseDepth(reference.depth.Scaled(unit_change), measured)};
}

/// The solver's pose, moved towards PnP's as far as its own uncertainty warrants. PnP inherits the
/// depth map's errors, so it helps only where two views say little, as with texture in one strip.
Eigen::Isometry3d StepEstimator::WeighWithPnp(const Reference& reference,
                                              const Observation& observation,
                                              const Eigen::Isometry3d& predicted) const {
  // The solver's deviation in rotation at which the two count the same.
  constexpr double kEvenSigmaRad = 0.00087;
  constexpr double kNegligibleShare = 0.1;
  const Eigen::Isometry3d& pose = observation.solution.second_from_first;
  const double variance = observation.solution.covariance.diagonal().tail<3>().sum();
  const double share = variance / (variance + kEvenSigmaRad * kEvenSigmaRad);
  if (pnp_fusion_ != "weighted" || share < kNegligibleShare) return pose;
  const auto pnp = SolvePnp(observation.matches, reference.depth, camera_, predicted);
  if (!pnp || !PosesAgree(WithUnitStep(pnp->second_from_first), pose)) return pose;
  return WithUnitStep(BlendPoses(pose, WithUnitStep(pnp->second_from_first), share));
}

/// PnP can use depths that are too rough for a cue, as when near things have just left the view and
/// the far ones have had little parallax.
std::optional<double> StepEstimator::LengthByPnp(const Reference& reference,
                                                 const Observation& observation,
                                                 const Eigen::Isometry3d& unit_pose,
                                                 const Eigen::Isometry3d& predicted) const {
  constexpr double kLeastCosine = 0.9;
  // With less parallax than this, blur and a rolling shutter would decide the length.
  constexpr double kLeastParallaxPx = 3;
  const auto pnp = SolvePnp(observation.matches, reference.depth, camera_,
                            ScaleTranslation(unit_pose, predicted.translation().norm()));
  if (!pnp) return {};
  const Eigen::Vector3d step = pnp->second_from_first.translation();
  const double parallax_px = camera_.fx * step.norm() * reference.scene_inverse_depth;
  if (parallax_px < kLeastParallaxPx ||
      step.dot(unit_pose.translation()) < kLeastCosine * step.norm()) {
    return {};
  }
  return step.norm();
}

/// The paper's fusion, if it is chosen and the two poses agree.
std::optional<Eigen::Isometry3d> StepEstimator::AverageWithPnp(
    const Reference& reference, const Observation& observation,
    const Eigen::Isometry3d& pose) const {
  if (pnp_fusion_ != "average") return {};
  const auto pnp = SolvePnp(observation.matches, reference.depth, camera_, pose);
  if (!pnp || !PosesAgree(pnp->second_from_first, pose)) return {};
  return BlendPoses(pose, pnp->second_from_first, 0.5);
}

bool PosesAgree(const Eigen::Isometry3d& pnp, const Eigen::Isometry3d& two_view) {
  constexpr double kMaxScaleChange = 0.3;
  constexpr double kMaxTurnRad = 0.5;
  return std::abs(pnp.translation().norm() / two_view.translation().norm() - 1) < kMaxScaleChange &&
         VectorFromRotation(pnp.linear() * two_view.linear().transpose()).norm() < kMaxTurnRad;
}

}  // namespace flowslam
