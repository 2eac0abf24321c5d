#include "tracking/step_estimator.h"

#include "contracts/scale.h"
#include "depth/map_fit.h"
#include "flowslam/depth_fusion.h"
#include "flowslam/linear_algebra.h"

namespace flowslam {
namespace {

/// The covariance of a pose once its translation's length is taken as given.
Matrix6d GivenLength(const Matrix6d& covariance, const Eigen::Isometry3d& pose) {
  Matrix6d across = Matrix6d::Identity();
  const Eigen::Vector3d direction = pose.translation().normalized();
  across.topLeftCorner<3, 3>() -= direction * direction.transpose();
  return across * covariance * across;
}

Eigen::Isometry3d WithUnitStep(const Eigen::Isometry3d& pose) {
  return ScaleTranslation(pose, 1 / pose.translation().norm());
}

/// How far to go from the solver's pose towards the fit's. The map's errors come back at every
/// step and so pile up, where those of two views are fresh. So the map decides only as far as the
/// solver is unsure, or is further from it than those errors could explain.
double ShareOfFit(const Observation& observation) {
  constexpr double kLeastMapSigmaRad = 0.0005;
  constexpr double kTwoSigmas = 4;
  const SolverResult& solution = observation.solution;
  if (solution.label == TwoViewLabel::kFailed || solution.label == TwoViewLabel::kRotationOnly)
    return 1;
  const double map_variance =
      std::pow(kLeastMapSigmaRad, 2) +
      observation.host->plane_variance * observation.Pose().translation().squaredNorm();
  const double gap =
      MotionError(solution.second_from_first, observation.Pose()).tail<3>().squaredNorm();
  const double doubt = solution.covariance.diagonal().tail<3>().sum() / map_variance +
                       std::pow(gap / map_variance / kTwoSigmas, 2);
  return doubt / (doubt + 1);
}

/// Where the map does not show a step's length, the camera is taken to keep its speed, and the
/// scene its distance. The more those two disagree, the less either is worth.
ScaleCue AssumedLength(const DepthMap& unit_depth, const Habits& habits) {
  constexpr double kShareOfScene = 0.25;
  const double by_scene =
      std::max(unit_depth.MedianInverseDepth(), 1e-3) / habits.scene_inverse_depth;
  if (habits.distance == 0) return {by_scene, kUnlinkedVariance};
  const double gap = std::log(by_scene / habits.distance);
  return {habits.distance * std::exp(kShareOfScene * gap),
          kUnlinkedVariance + std::pow(gap / 2, 2)};
}

/// The length that a step is given, and what that says of its unit.
struct Length {
  double value = 1;
  const char* source = "";
  double unit_change = 1;
  ScaleEvidence evidence;
};

/// `by_fit` is the length in the host's unit, if the fit to the map shows it.
Length ChooseLength(const ScaleResult& scale, const std::optional<ScaleCue>& by_fit,
                    const ScaleCue& assumed) {
  // The length in the host's unit, and in metres. An estimate with no cues is itself one.
  std::optional<ScaleCue> in_map = scale.relative;
  std::optional<ScaleCue> in_metres = scale.absolute;
  if (!in_map && !in_metres) (scale.metric ? in_metres : in_map) = scale.estimate;
  if (!in_map) in_map = by_fit;

  Length length{scale.estimate.value_or(in_map.value_or(assumed)).scale,
                in_map ? "pnp" : "assumed"};
  length.unit_change = in_map ? length.value / in_map->scale : 1;
  ScaleEvidence& evidence = length.evidence;
  evidence.change = {-std::log(length.unit_change), in_map.value_or(assumed).log_variance};
  evidence.variance_of_matches = std::max(evidence.change.variance, kUnlinkedVariance);
  if (by_fit && in_map) {
    // Either of the two may be the wrong one, so the error is their gap half of the time.
    const double disagreement = std::pow(std::log(in_map->scale / by_fit->scale), 2) / 2;
    evidence.change.variance =
        std::max(evidence.change.variance, by_fit->log_variance) + disagreement;
    evidence.variance_of_matches = by_fit->log_variance + disagreement;
  }
  if (in_metres)
    evidence.value = {std::log(in_metres->scale / length.value), in_metres->log_variance};
  return length;
}

}  // namespace

FitErrors ErrorsOfFit(const Observation& observation, const PoseFit& fit,
                      const DepthMap& triangulated, const Camera& camera) {
  // The jackknife misses the errors that the whole image shares. The fit's own covariance has them,
  // but counts too few matches, so this share of it is added.
  constexpr double kShareOfOwn = 0.3;
  constexpr double kVarianceOfNoPrior = 1e8;
  const DepthMap mapped =
      DepthCorrection{0, fit.planes[0]}.Applied(observation.host->depth, camera);
  DepthMap depth = mapped;
  if (!triangulated.Empty()) {
    depth = triangulated.Scaled(1);
    depth.variance *= kVarianceOfNoPrior;
    depth.Overwrite(mapped);
  }
  FitErrors errors =
      PnpErrors(triangulated.Empty() ? observation.SomeMatches() : observation.matches, depth,
                camera, fit.second_from_first);
  errors.covariance =
      InvertSemiDefinite(InvertSemiDefinite(errors.covariance) + fit.other_information) +
      kShareOfOwn * fit.covariance;
  return errors;
}

/// A step before the ScaleEstimator has had its say.
struct StepEstimator::UnitStep {
  Eigen::Isometry3d pose;  ///< With a translation of length 1.
  Matrix6d covariance;     ///< Which leaves that length alone.
  DepthMap depth;
  DepthMap host_depth;             ///< As the fit has corrected it.
  std::optional<ScaleCue> length;  ///< In the host's unit, if the map shows it.

  /// An error of the rotation passes for parallax, and so adds this variance to each inverse depth.
  double TurnVariance() const { return covariance.diagonal().segment<2>(3).mean(); }
};

StepEstimator::UnitStep StepEstimator::Triangulated(const Observation& observation,
                                                    ErrorModel& errors) const {
  const std::optional<PoseFit>& fit = observation.fit;
  const double share = fit && (pnp_fusion_ == "weighted" || observation.SolversInliers() == 0)
                           ? ShareOfFit(observation)
                           : 0;
  UnitStep step{.pose = observation.solution.second_from_first,
                .host_depth = observation.host->depth};
  if (fit && share > 0) {
    step.pose = WithUnitStep(BlendPoses(step.pose, WithUnitStep(fit->second_from_first), share));
    step.host_depth = DepthCorrection{0, share * fit->planes[0]}.Applied(step.host_depth, camera_);
  }
  step.depth = Triangulate(observation.ideal, camera_, step.pose);
  const FitErrors two_views = TwoViewErrors(observation.matches, step.depth, camera_, step.pose);
  errors.LearnLens(two_views);
  step.covariance = errors.Covariance(two_views);
  if (fit) {
    const Eigen::Vector3d shift = fit->second_from_first.translation();
    const FitErrors in_map =
        ErrorsOfFit(observation, *fit, step.depth.Scaled(shift.norm()), camera_);
    const double log_variance = shift.dot(in_map.covariance.topLeftCorner<3, 3>() * shift) /
                                std::pow(shift.squaredNorm(), 2);
    if (log_variance < kUnlinkedVariance) step.length = {shift.norm(), log_variance};
    if (share > 0)
      step.covariance += share * (ScaleCovariance(GivenLength(errors.Covariance(in_map), step.pose),
                                                  1 / shift.norm()) -
                                  step.covariance);
  }
  step.depth.variance += step.TurnVariance();
  return step;
}

Step StepEstimator::Estimate(const Frame& frame, const Observation& observation,
                             const Habits& habits, ErrorModel& errors, StageTimes& times) const {
  // The length and the new depth share nearly all of their error, which is that of the keyframe's
  // unit. This much is the length's alone.
  constexpr double kLengthSigma = 0.003;
  // No depth map is free of a smooth error of this share.
  constexpr double kLeastPlaneSigma = 0.01;
  const Host& host = *observation.host;
  const UnitStep unit = Timed(times.depth, [&] { return Triangulated(observation, errors); });
  const ScaleResult scale = Timed(times.scale, [&] {
    return checked::Scale(
        stages_, {host.frame.frame, frame, camera_, unit.pose, unit.depth, unit.host_depth,
                  host.world_from_camera.rigid, unit.covariance, stages_.Seed(frame.index)});
  });

  const StageTimer timer(times.depth);
  const Length length = ChooseLength(scale, unit.length, AssumedLength(unit.depth, habits));
  const Eigen::Isometry3d two_view = ScaleTranslation(unit.pose, length.value);
  const bool averages =
      pnp_fusion_ == "average" && observation.fit && PosesAgree(observation.Pose(), two_view);
  const Eigen::Isometry3d pose =
      averages ? BlendPoses(two_view, observation.Pose(), 0.5) : two_view;
  const Vector6d averaging = MotionError(two_view, pose);
  const Matrix6d covariance = ScaleCovariance(unit.covariance, length.value) +
                              LengthCovariance(two_view, kLengthSigma * kLengthSigma) +
                              averaging * averaging.transpose();
  const DepthMap measured =
      averages ? Triangulate(observation.ideal, camera_, pose) : unit.depth.Scaled(length.value);
  DepthMap host_depth = FuseDepth(unit.host_depth.Scaled(length.unit_change), measured);
  if (!host.measured_depth.Empty())
    host_depth = MergeDepth(host_depth, host.measured_depth.Scaled(length.unit_change));
  return {.motion = {pose, covariance, observation.Inliers()},
          .scale = scale,
          .length_source = scale.estimate ? scale.source : length.source,
          .evidence = length.evidence,
          .unit_change = length.unit_change,
          .host_depth = host_depth,
          .plane_variance = (unit.TurnVariance() +
                             std::pow(kLeastPlaneSigma * unit.depth.MedianInverseDepth(), 2)) /
                            std::pow(length.value, 2)};
}

bool PosesAgree(const Eigen::Isometry3d& pnp, const Eigen::Isometry3d& two_view) {
  constexpr double kMaxScaleChange = 0.3;
  constexpr double kMaxTurnRad = 0.5;
  return std::abs(pnp.translation().norm() / two_view.translation().norm() - 1) < kMaxScaleChange &&
         VectorFromRotation(pnp.linear() * two_view.linear().transpose()).norm() < kMaxTurnRad;
}

}  // namespace flowslam
