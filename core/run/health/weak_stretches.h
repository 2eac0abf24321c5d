#pragma once

#include "flowslam/run.h"

namespace flowslam {

/// Where the estimate is uncertain, where it breaks, and where it has no poses, in the run's order.
std::vector<WeakStretch> WeakStretches(const RunLog& log);

/// The frames over which the focal length changes by more than focusing does to it.
std::vector<WeakStretch> ZoomingStretches(const FinalResult& result);

}  // namespace flowslam
