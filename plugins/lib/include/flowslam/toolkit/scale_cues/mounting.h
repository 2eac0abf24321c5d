#pragma once

#include "flowslam/scale_estimator.h"

namespace flowslam::scale_cues {

/// Finds on which side of a vehicle's path the ground is, as the camera's roll about that path.
/// Walls and ceilings also run along a path. The ground is the nearest of them, the vehicle turns
/// about its normal, and more cameras are upright than not.
class Mounting {
 public:
  /// Takes each step in turn. It tries all rolls on the first few, and when the road has been
  /// missed.
  void Update(const ScaleRequest& request);
  /// Tells it what came of RollRad: how far the road was rolled from it, or nothing if it was
  /// missed.
  void Report(std::optional<double> residual_rad);

  double RollRad() const;

 private:
  static constexpr int kRolls = 72;
  static constexpr int kFirstSweeps = 3;

  void Sweep(const ScaleRequest& request);
  int BestRoll(const ScaleRequest& request) const;

  std::array<double, kRolls> votes_{};
  Eigen::Matrix3d turns_ = Eigen::Matrix3d::Zero();  ///< The sum of w w' over rotation vectors w.
  int best_ = 0;
  double correction_rad_ = 0;  ///< Of the best roll.
  int sweeps_due_ = kFirstSweeps;
  int misses_ = 0;
};

}  // namespace flowslam::scale_cues
