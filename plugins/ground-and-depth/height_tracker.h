#pragma once

#include "flowslam/toolkit/scale_cues/ground_plane.h"

namespace flowslam::ground_and_depth {

/// The aerial rule of section V: the height at the start sets the scale, and depth carries it on.
/// The ground is tracked all along, and restores the scale when the depth maps do not overlap.
class HeightTracker {
 public:
  /// With a height of 0, the scale stays arbitrary.
  explicit HeightTracker(double start_height_m) : start_height_m_(start_height_m) {}

  ScaleResult Update(const ScaleRequest& request, const std::optional<ScaleCue>& by_depth);

 private:
  std::optional<scale_cues::Plane> FindGround(const ScaleRequest& request) const;

  double start_height_m_;
  bool metric_ = false;
  std::optional<scale_cues::Plane> ground_in_world_;
};

}  // namespace flowslam::ground_and_depth
