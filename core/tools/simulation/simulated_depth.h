#pragma once

#include "rendering/scene.h"

namespace flowslam {

/// The scene as a second camera sees it, which is parallel to the first and this far to its right.
Scene FromTheRight(Scene scene, double baseline_m);

/// What a camera with structured light makes of a true depth. Its noise grows with the square of
/// the distance, and is shared by neighbours. It has holes at edges, and far away.
cv::Mat1f AsDepthCameraSees(const cv::Mat1f& depth_m, double noise, int seed);

}  // namespace flowslam
