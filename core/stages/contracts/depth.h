#pragma once

#include "calls/stages.h"
#include "flowslam/depth_source.h"

namespace flowslam::checked {

/// The depth is on the request's grid, in memory of its own, and unknown under the frame's mask.
DepthResult Depth(Stages& stages, const DepthRequest& request);

}  // namespace flowslam::checked
