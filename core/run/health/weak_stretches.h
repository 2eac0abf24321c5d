#pragma once

#include "flowslam/run.h"

namespace flowslam {

/// Where the estimate is uncertain, where it breaks, and where it has no poses, in the run's order.
std::vector<WeakStretch> WeakStretches(const RunLog& log);

}  // namespace flowslam
