#pragma once

#include "flowslam/scale_estimator.h"
#include "road_axes.h"

namespace flowslam::scale_cues {

struct AlignedLane {
  ScaleCue step;        ///< In camera heights.
  double roll_rad = 0;  ///< To be added to that of the axes.
};

/// The plane whose homography aligns the lane in both frames, pixel by pixel, for a step near
/// `rough_step` camera heights. Nothing if the lane has too little texture.
std::optional<AlignedLane> AlignLane(const ScaleRequest& request, const RoadAxes& axes,
                                     double rough_step);

}  // namespace flowslam::scale_cues
