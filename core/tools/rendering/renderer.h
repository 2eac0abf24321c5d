#pragma once

#include "flowslam/files.h"
#include "rendering/scene.h"

namespace flowslam {

struct View {
  cv::Mat1b grey;
  cv::Mat1f depth;  ///< Along the optical axis, in metres. 0 in the sky.
  FlowFile flow;    ///< Of the point at each pixel's centre, even if it becomes hidden.
};

/// An anti-aliased image with a little sensor noise, and its exact depth and flow to `next_frame`.
View Render(const Scene& scene, int frame, int next_frame);

}  // namespace flowslam
