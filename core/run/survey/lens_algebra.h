// Comparing and combining lenses.
#pragma once

#include "flowslam/calibration.h"
#include "flowslam/lens_estimate.h"

namespace flowslam {

/// The RMS change of the pixels' rays, as a share of their RMS distance from the axis.
double ChangeOfRays(const Camera& pinhole, const LensEstimate& refined);

/// The same between two calibrations of the stored frames.
double Disagreement(const Calibration& given, const Calibration& found);

/// The one lens that best does what two do in turn: `used` undistorted the frames to `pinhole`, and
/// those then turned out to have `refined`. It has a focal length, a centre, k1 and k2.
Calibration CombineLenses(const Calibration& used, const Camera& pinhole,
                          const LensEstimate& refined);

}  // namespace flowslam
