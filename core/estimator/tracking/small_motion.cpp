#include "tracking/small_motion.h"

#include "flowslam/pnp.h"
#include "matching/matching.h"

namespace flowslam {
namespace {

// A change of pose that moves the image less than this is noise.
constexpr double kRestPx = 0.1;

// The errors are assessed on this many matches, which is quicker and overstates them a little.
constexpr std::size_t kAssessedMatches = 600;

std::span<const Match> MatchesToAssess(std::span<const Match> matches) {
  return matches.first(std::min(matches.size(), kAssessedMatches));
}

PoseEstimate WithPnpCovariance(const PnpResult& pnp, const Reference& reference,
                               const Observation& observation, const ErrorModel& errors,
                               const Camera& camera) {
  const FitErrors fit = PnpErrors(MatchesToAssess(observation.matches), reference.depth, camera,
                                  pnp.second_from_first);
  return {pnp.second_from_first, errors.Covariance(fit), pnp.inliers};
}

PoseEstimate TurnOnTheSpot(const Reference& reference, const Observation& observation,
                           const MotionModel& model, const ErrorModel& errors,
                           const Camera& camera) {
  const Eigen::Isometry3d& last = model.LastFromReference();
  const Eigen::Matrix3d rotation = observation.solution.second_from_first.linear();
  const FitErrors fit = TwoViewErrors(MatchesToAssess(observation.matches), {}, camera,
                                      MakePose(rotation, Eigen::Vector3d::Zero()));
  return {MakePose(rotation, rotation * last.linear().transpose() * last.translation()),
          errors.Covariance(fit) + UnseenMotionCovariance(reference.UnseenDistance(), 0),
          observation.Inliers()};
}

}  // namespace

SmallMotion EstimateSmallMotion(const Reference& reference, const Frame& frame,
                                const Observation& observation, const MotionModel& model,
                                const ErrorModel& errors, const Camera& camera) {
  const Eigen::Isometry3d& last_from_reference = model.LastFromReference();
  const auto pnp = SolvePnp(observation.matches, reference.depth, camera,
                            MakePose(observation.solution.second_from_first.linear(),
                                     model.PredictFromReference(frame).translation()));
  SmallMotion result{pnp ? FrameStatus::kSmallMotion : FrameStatus::kRotation,
                     pnp ? WithPnpCovariance(*pnp, reference, observation, errors, camera)
                         : TurnOnTheSpot(reference, observation, model, errors, camera),
                     pnp.has_value()};

  const Eigen::Isometry3d change = result.motion.second_from_first * last_from_reference.inverse();
  const double change_px =
      camera.fx * (VectorFromRotation(change.linear()).norm() +
                   change.translation().norm() * reference.scene_inverse_depth);
  const bool unseen_parallax = !pnp && observation.solution.label != TwoViewLabel::kRotationOnly &&
                               MeasureMotion(observation.matches).corner_median > kRestPx;
  if (change_px < kRestPx && !unseen_parallax) {
    result.status = FrameStatus::kAtRest;
    result.motion.second_from_first = last_from_reference;
  }
  return result;
}

}  // namespace flowslam
