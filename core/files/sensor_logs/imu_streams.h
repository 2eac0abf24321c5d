#pragma once

#include "flowslam/readings.h"

namespace flowslam {

/// A gyroscope's and an accelerometer's readings, each in the order of its own times.
struct ImuStreams {
  using Stream = std::vector<std::pair<double, Eigen::Vector3d>>;

  /// One sample for each of the gyroscope's, where the accelerometer has readings on both sides.
  std::vector<ImuSample> Samples() const;

  Stream gyroscope;
  Stream accelerometer;
};

}  // namespace flowslam
