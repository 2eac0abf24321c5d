#pragma once

#include "flow_field.h"
#include "flowslam/frame.h"

namespace flowslam::dcflow {

/// Flow at every pixel from the valid matches: edge-aware interpolation as in EpicFlow, DCFlow's
/// homographies on large planar segments, then variational refinement.
cv::Mat2f Densify(const Frame& first, const Frame& second, const FlowField& matches);

}  // namespace flowslam::dcflow
