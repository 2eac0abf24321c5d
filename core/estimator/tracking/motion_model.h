#pragma once

#include "flowslam/lens_estimate.h"
#include "flowslam/motion_prior.h"

namespace flowslam {

/// The camera's latest motion, from which the MotionPrior predicts the next.
class MotionModel {
 public:
  const Eigen::Isometry3d& LastFromReference() const { return last_from_reference_; }

  /// Asks for the motion since the last tracked frame, however many were dropped, skipped or lost.
  MotionRequest RequestFor(const Frame& frame, const Readings& readings,
                           double inverse_depth) const;

  /// The motion between the last two tracked frames.
  const Eigen::Isometry3d& LastStep() const { return step_; }

  /// The time since the last tracked frame, as a multiple of the time between the last two.
  double IntervalsUntil(const Frame& frame) const;

  /// The motion over one frame: up to the last tracked frame, and through the reference.
  MotionPerFrame LatestVelocity() const;
  const MotionPerFrame& ReferenceVelocity() const { return reference_velocity_; }

  void Update(const Frame& frame, const Eigen::Isometry3d& frame_from_reference);
  /// `frame` is the last one that was tracked, or one from which tracking starts anew.
  void SetReference(const Frame& frame);
  void ForgetVelocity();
  void MultiplyLengths(double factor) {
    step_.translation() *= factor;
    reference_velocity_.travel *= factor;
  }

 private:
  struct Moment {
    double time_s = 0;
    double index = 0;
  };

  Eigen::Isometry3d last_from_reference_ = Eigen::Isometry3d::Identity();
  Eigen::Isometry3d step_ = Eigen::Isometry3d::Identity();  ///< Between the last two frames.
  Moment last_;
  Moment interval_;  ///< The time and the frames that the step took.
  bool has_velocity_ = false;
  bool last_is_reference_ = true;
  MotionPerFrame reference_velocity_;
};

}  // namespace flowslam
