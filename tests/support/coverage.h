#pragma once

#include "flowslam/pipeline.h"
#include "scenes/scenes.h"

namespace flowslam::testing {

/// The 95th percentile of chi-square with six degrees of freedom. Its median is 5.35.
inline constexpr double kChiSquare95 = 12.592;

/// How well FrameResult::covariance describes the errors of the live steps between keyframes.
struct Coverage {
  int steps = 0;
  double percent = 0;  ///< Inside their 95 % region.
  double median_chi_square = 0;
};

/// Steps of an arbitrary scale are all multiplied by one factor, the median of those they need.
Coverage MeasureCoverage(const Config& config, const Scene& scene,
                         const std::vector<Frame>& frames);

}  // namespace flowslam::testing
