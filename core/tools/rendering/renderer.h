#pragma once

#include "flowslam/files.h"
#include "rendering/scene.h"

namespace flowslam {

struct View {
  cv::Mat1b grey;
  cv::Mat1f depth;  ///< Along the optical axis, in metres. 0 in the sky, and under a hand.
  FlowFile flow;    ///< Of the point at each pixel's centre, even if it becomes hidden.
};

/// An anti-aliased image as the scene's sensor takes it. The depth and the flow to `next_frame` are
/// exact for the middle of each row's exposure.
View Render(const Scene& scene, int frame, int next_frame);

}  // namespace flowslam
