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
  /// Whether something besides the plane itself speaks for RollRad: the turns, or being upright.
  bool IsBacked() const;
  /// Why the plane that has been measured may be a wall, or else nothing.
  std::string Doubt() const;

 private:
  static constexpr int kRolls = 72;
  static constexpr int kFirstSweeps = 3;

  void Sweep(const ScaleRequest& request);
  void CountTurn(const Eigen::Isometry3d& second_from_first);
  double ShareOfTurns(int roll) const;
  double Evidence(int roll) const { return rolls_[roll].votes * ShareOfTurns(roll); }
  int BestRoll() const;

  struct Roll {
    double votes = 0;
    double turns_rad2 = 0;  ///< The sum of the squared turns about its normal.
    int measured_steps = 0;
  };

  std::array<Roll, kRolls> rolls_{};
  double turns_rad2_ = 0;  ///< About any axis.
  int best_ = 0;
  double correction_rad_ = 0;  ///< Of the best roll.
  int sweeps_due_ = kFirstSweeps;
  int misses_ = 0;
};

}  // namespace flowslam::scale_cues
