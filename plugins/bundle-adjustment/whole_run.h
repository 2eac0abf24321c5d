#pragma once

#include "measurements.h"
#include "options.h"

namespace flowslam::bundle_adjustment {

/// Adjusts all keyframes and the lens, with the anchors that overlap as further views.
RefineRunResult AdjustWholeRun(const RefineRunRequest& request, const Measurements& measured,
                               const Options& options);

}  // namespace flowslam::bundle_adjustment
