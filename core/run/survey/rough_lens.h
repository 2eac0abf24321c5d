// A first estimate of any lens from pinhole to fisheye, from which tracking can start.
#pragma once

#include "flowslam/calibration.h"
#include "survey/corner_pairs.h"

namespace flowslam {

struct RoughLens {
  Calibration calibration;
  double focal_sigma = INFINITY;  ///< As a share of the focal length.
  double explained_share = 0;     ///< Of the corners, those that lie on their epipolar lines.
  double turn_rad = 0;            ///< Of the optical axis, in the pair in which it is largest.
};

/// The lens under which each pair best fits one rigid motion. It keeps the centre and the pixels'
/// shape of `guess`. The pairs' frames have the size `seen`.
RoughLens FitRoughLens(const std::vector<CornerPair>& pairs, cv::Size seen, const Camera& guess);

}  // namespace flowslam
