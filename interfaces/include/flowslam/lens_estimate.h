#pragma once

#include <array>

#include "flowslam/geometry.h"

namespace flowslam {

/// The lens that the frames turn out to have, although they were taken to be undistorted. The ray
/// (x, y, 1) is seen at camera.Project((d x, d y, 1)), where d = 1 + k1 r^2 + k2 r^4 and
/// r^2 = x^2 + y^2. This is OpenCV's model.
struct LensEstimate {
  /// How well one quantity is known, in its own unit.
  struct Certainty {
    double sigma = 0;
    /// 1 - sigma / (the prior's sigma): near 1 if the motion determined it, and near 0 if the
    /// prior did. 0 if it was held fixed.
    double determined = 0;
  };

  Camera camera;
  std::array<double, 2> radial{};  ///< k1 and k2.

  /// The time that a rolling shutter takes from the top row to the bottom one, in frames.
  double readout = 0;

  Certainty focal;  ///< Of fx, in pixels. fy keeps its ratio to it.
  std::array<Certainty, 2> centre;
  std::array<Certainty, 2> distortion;
  Certainty shutter;

  /// The factor d, for a squared radius.
  double Distortion(double r2) const { return 1 + r2 * (radial[0] + r2 * radial[1]); }

  /// The point at depth 1 that `pixel` sees.
  Eigen::Vector3d Ray(const Eigen::Vector2d& pixel) const;
};

}  // namespace flowslam
