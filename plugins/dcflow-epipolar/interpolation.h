#pragma once

#include "flowslam/flow_estimator.h"
#include "refinement.h"

namespace flowslam::dcflow {

/// Flow at every pixel from the valid matches: edge-aware interpolation as in EpicFlow, DCFlow's
/// homographies on large planar segments, then variational refinement.
FlowResult Densify(const Frame& first, const Frame& second, const FlowField& matches,
                   const AlignmentErrors& errors);

}  // namespace flowslam::dcflow
