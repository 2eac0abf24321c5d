#include "tracking/motion_model.h"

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

MotionRequest MotionModel::RequestFor(const Frame& frame, const Readings& readings,
                                      double inverse_depth) const {
  return {frame,
          readings,
          last_.time_s,
          has_velocity_ ? std::optional(step_) : std::nullopt,
          IntervalsUntil(frame),
          inverse_depth};
}

MotionPerFrame MotionModel::LatestVelocity() const {
  const double frames = interval_.index == 0 ? 1 : interval_.index;
  return {VectorFromRotation(step_.linear()) / frames, -step_.translation() / frames};
}

void MotionModel::Update(const Frame& frame, const Eigen::Isometry3d& frame_from_reference) {
  const MotionPerFrame before = LatestVelocity();
  step_ = frame_from_reference * last_from_reference_.inverse();
  interval_ = {frame.time_s - last_.time_s, frame.index - last_.index};
  last_from_reference_ = frame_from_reference;
  last_ = {frame.time_s, static_cast<double>(frame.index)};
  if (last_is_reference_) {
    MotionPerFrame after = LatestVelocity();
    after.travel = step_.linear().transpose() * after.travel;
    reference_velocity_ = has_velocity_ ? MotionPerFrame{(before.turn + after.turn) / 2,
                                                         (before.travel + after.travel) / 2}
                                        : after;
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
