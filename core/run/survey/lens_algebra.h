// Comparing and combining lenses.
#pragma once

#include "flowslam/calibration.h"
#include "flowslam/lens_estimate.h"

namespace flowslam {

/// A lattice over the whole image.
std::vector<Eigen::Vector2d> SpreadPixels(const Camera& camera);

struct RayAndPixel {
  Eigen::Vector3d ray;
  Eigen::Vector2d pixel;
};

/// The focal length, the centre, k1 and k2 that show the rays nearest to their pixels. The model is
/// a pinhole's, unless a fisheye's fits clearly better. `shape` gives the size and the pixels'
/// shape.
Calibration FitCalibration(const std::vector<RayAndPixel>& samples, const Camera& shape);

/// The RMS change of the pixels' rays, as a share of their RMS distance from the axis.
double ChangeOfRays(const Camera& pinhole, const LensEstimate& refined);

/// The same between two calibrations of the stored frames.
double Disagreement(const Calibration& given, const Calibration& found);

/// The one lens that best does what two do in turn: `used` undistorted the frames to `pinhole`, and
/// those then turned out to have `refined`.
Calibration CombineLenses(const Calibration& used, const Camera& pinhole,
                          const LensEstimate& refined);

}  // namespace flowslam
