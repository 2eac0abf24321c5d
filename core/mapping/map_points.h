#pragma once

#include "core/config/core_options.h"
#include "flowslam/pipeline.h"

namespace flowslam {

/// A random few of a keyframe's certain depths, coloured, in its camera's frame.
std::vector<MapPoint> SampleMapPoints(const Frame& frame, const DepthMap& depth,
                                      const Camera& camera, const OutputOptions& options);

}  // namespace flowslam
