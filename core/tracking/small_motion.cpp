#include "core/tracking/small_motion.h"

#include "core/tracking/matching.h"

namespace flowslam {
namespace {

// A change of pose that moves the image less than this is noise.
constexpr double kRestPx = 0.1;

PoseEstimate TurnOnTheSpot(const Observation& observation,
                           const Eigen::Isometry3d& last_from_reference) {
  const Eigen::Matrix3d rotation = observation.solution.second_from_first.linear();
  PoseEstimate motion{MakePose(rotation, rotation * last_from_reference.linear().transpose() *
                                             last_from_reference.translation()),
                      Matrix6d::Zero(), observation.Inliers()};
  motion.covariance.bottomRightCorner<3, 3>() =
      observation.solution.covariance.bottomRightCorner<3, 3>();
  return motion;
}

}  // namespace

SmallMotion EstimateSmallMotion(const Reference& reference, const Observation& observation,
                                const MotionModel& model, const Camera& camera) {
  const Eigen::Isometry3d& last_from_reference = model.LastFromReference();
  const auto pnp = SolvePnp(observation.matches, reference.depth, camera,
                            MakePose(observation.solution.second_from_first.linear(),
                                     model.CurrentFromReference().translation()));
  SmallMotion result{pnp ? FrameStatus::kSmallMotion : FrameStatus::kRotation,
                     pnp ? *pnp : TurnOnTheSpot(observation, last_from_reference), pnp.has_value()};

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
