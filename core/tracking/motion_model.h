#pragma once

#include "flowslam/geometry.h"

namespace flowslam {

/// Predicts that the camera goes on as it did between the last two frames.
class MotionModel {
 public:
  const Eigen::Isometry3d& LastFromReference() const { return last_from_reference_; }
  Eigen::Isometry3d CurrentFromReference() const { return velocity_ * last_from_reference_; }
  Eigen::Isometry3d NextFromReference() const { return velocity_ * CurrentFromReference(); }

  void Update(const Eigen::Isometry3d& current_from_reference) {
    velocity_ = current_from_reference * last_from_reference_.inverse();
    last_from_reference_ = current_from_reference;
  }
  void MakeLastTheReference() { last_from_reference_.setIdentity(); }
  void ForgetVelocity() { velocity_.setIdentity(); }

 private:
  Eigen::Isometry3d last_from_reference_ = Eigen::Isometry3d::Identity();
  Eigen::Isometry3d velocity_ = Eigen::Isometry3d::Identity();
};

}  // namespace flowslam
