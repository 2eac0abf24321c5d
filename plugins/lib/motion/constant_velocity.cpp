#include "flowslam/toolkit/motion/constant_velocity.h"

namespace flowslam::motion {

MotionResult AtConstantVelocity(const MotionRequest& request) {
  // A velocity says little about what happens after more steps than this.
  constexpr double kMaxIntervals = 10;
  // The velocity may change by this share of itself, and from rest by this angle of view.
  constexpr double kChangeShare = 0.5;
  constexpr double kJoltRad = 0.02;
  const Eigen::Isometry3d step = request.last_step.value_or(Eigen::Isometry3d::Identity());
  const double intervals = std::min(request.intervals, kMaxIntervals);
  // On an arc, the chord points as the camera does half way along.
  const Eigen::Vector3d turn = VectorFromRotation(step.linear());
  const Eigen::Isometry3d motion =
      MakePose(RotationFromVector(intervals * turn),
               RotationFromVector((intervals - 1) / 2 * turn) * step.translation() * intervals);
  const double jolt_rad = kJoltRad * request.intervals * (request.last_step ? 1 : 10);
  return {motion, IsotropicCovariance(
                      kChangeShare * motion.translation().norm() + jolt_rad / request.inverse_depth,
                      kChangeShare * VectorFromRotation(motion.linear()).norm() + jolt_rad)};
}

}  // namespace flowslam::motion
