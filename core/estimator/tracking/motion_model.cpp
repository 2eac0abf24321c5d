#include "tracking/motion_model.h"

#include "handover/pose_estimate.h"

#include <algorithm>

namespace flowslam {

double MotionModel::IntervalsUntil(const Frame& frame) const {
  // Times are often taken as a frame arrives, and then jitter by up to this share of the interval.
  constexpr double kJitterShare = 0.25;
  const auto usable = [](double ratio) { return std::isfinite(ratio) && ratio > 0; };
  const double by_index = (frame.index - last_.index) / interval_.index;
  const double by_time = (frame.time_s - last_.time_s) / interval_.time_s;
  const double if_even = usable(by_index) ? by_index : 1;
  return usable(by_time) && std::abs(by_time / if_even - 1) > kJitterShare ? by_time : if_even;
}

Eigen::Isometry3d MotionModel::PredictFromLast(const Frame& frame) const {
  // A velocity says little about what happens after more steps than this.
  constexpr double kMaxIntervals = 10;
  const double intervals = std::min(IntervalsUntil(frame), kMaxIntervals);
  // On an arc, the chord points as the camera does half way along.
  const Eigen::Vector3d turn = VectorFromRotation(step_.linear());
  return MakePose(RotationFromVector(intervals * turn),
                  RotationFromVector((intervals - 1) / 2 * turn) * step_.translation() * intervals);
}

Matrix6d MotionModel::Covariance(const Frame& frame, double inverse_depth) const {
  // The velocity may change by this share of itself, and from rest by this angle of view.
  constexpr double kChangeShare = 0.5;
  constexpr double kJoltRad = 0.02;
  const Eigen::Isometry3d motion = PredictFromLast(frame);
  const double jolt_rad = kJoltRad * IntervalsUntil(frame) * (has_velocity_ ? 1 : 10);
  return UnseenMotionCovariance(
      kChangeShare * motion.translation().norm() + jolt_rad / inverse_depth,
      kChangeShare * VectorFromRotation(motion.linear()).norm() + jolt_rad);
}

Eigen::Vector3d MotionModel::TurnPerFrame() const {
  return VectorFromRotation(step_.linear()) / (interval_.index == 0 ? 1 : interval_.index);
}

void MotionModel::Update(const Frame& frame, const Eigen::Isometry3d& frame_from_reference) {
  const Eigen::Vector3d turn_before = TurnPerFrame();
  step_ = frame_from_reference * last_from_reference_.inverse();
  interval_ = {frame.time_s - last_.time_s, frame.index - last_.index};
  last_from_reference_ = frame_from_reference;
  last_ = {frame.time_s, static_cast<double>(frame.index)};
  if (last_is_reference_) {
    reference_turn_ = has_velocity_ ? (turn_before + TurnPerFrame()) / 2 : TurnPerFrame();
  }
  has_velocity_ = true;
  last_is_reference_ = false;
}

void MotionModel::ForgetVelocity() {
  step_.setIdentity();
  has_velocity_ = false;
}

void MotionModel::SetReference(const Frame& frame) {
  last_from_reference_.setIdentity();
  last_is_reference_ = true;
  last_ = {frame.time_s, static_cast<double>(frame.index)};
}

}  // namespace flowslam
