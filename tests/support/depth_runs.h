// Runs with a depth camera, a second camera or a stand-in for a network.
#pragma once

#include "tests/support/sensor_runs.h"

namespace flowslam::testing {

/// Footage of the small room, with the true depth and the second camera's frame beside each frame.
struct DepthFootage : SensedFootage {
  explicit DepthFootage(const SensedFootage& footage);

  /// Gives the frames to a Pipeline, with the depth plugin `sensor`, `stereo` or `spoilt`. The last
  /// is the true depth with another scale and shift in each frame, and smooth errors of 6 %.
  /// The log has the result, and whether each frame was `metric`.
  RunLog Track(const std::string& plugin, const Words& settings = {}) const;

  std::vector<cv::Mat1f> depths_m;
  std::vector<cv::Mat1b> right;
};

}  // namespace flowslam::testing
