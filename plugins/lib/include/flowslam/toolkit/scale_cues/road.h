#pragma once

#include "flowslam/scale_estimator.h"

namespace flowslam::scale_cues {

/// The length of a ground vehicle's step, from a plane through the triangulated points.
std::optional<ScaleCue> RoadFromPoints(const ScaleRequest& request, double camera_height_m);

/// The same from the images: the plane whose homography aligns the road ahead in both frames. It
/// works on asphalt that is too smooth or too distorted for flow. `expected_scale` only narrows
/// the search.
std::optional<ScaleCue> RoadFromImages(const ScaleRequest& request, double camera_height_m,
                                       std::optional<double> expected_scale);

inline void DeclareGroundFit(ParameterList& list, std::string& ground_fit) {
  list.Add("ground_fit", ground_fit, {"photometric", "plane"},
           "Align the road in the images, or fit a plane to the points as the paper does");
}

}  // namespace flowslam::scale_cues
