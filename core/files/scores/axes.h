// Whether the orientations of two trajectories can be compared.
#pragma once

#include "scores/association.h"

namespace flowslam {

/// A position sensor's file often has one constant in place of an orientation. That is told from a
/// camera that really does not turn by the other trajectory, which then does not turn either.
bool HasPlaceholderOrientation(const Poses& poses, const Poses& other);

struct AxesFit {
  /// The rotation X for which truth * X moves and turns along the same axes as the estimate.
  Eigen::Matrix3d truth_from_estimate;
  /// Whether it is large, and explains most of the disagreement, as between an IMU and a camera.
  bool axes_differ = false;
};

AxesFit FitAxes(const PosePairs& pairs);

}  // namespace flowslam
