// Measurements of joined segments and saved maps on the public data.
#pragma once

#include "tests/support/measurements.h"

namespace flowslam::testing {

/// KITTI 00 with a cut: frames 100 to 419, and then at once 1575 to 1629, with their truth.
std::filesystem::path WriteKittiWithCut(const std::filesystem::path& data,
                                        const std::filesystem::path& folder);

/// How well a run was found in the map of another. Only the map's own path is aligned to the truth.
struct Placement {
  double placed_percent = 0;      ///< Of the frames, live.
  std::size_t frames_before = 0;  ///< The first that was placed.
  double median_m = 0;            ///< Of the final poses.
  double worst_m = 0;
  double live_median_m = 0;
  double live_worst_m = 0;
};

/// `truth` has a row for each frame of the input, and the two ranges are as in --frames.
Placement MeasurePlacement(const std::filesystem::path& input, const std::filesystem::path& truth,
                           const std::string& preset, const std::string& map_frames,
                           const std::string& frames);

/// The ATE of the poses that were corrected as the run went.
double CorrectedLiveAte(const MeasuredRun& run, const std::filesystem::path& truth);

}  // namespace flowslam::testing
