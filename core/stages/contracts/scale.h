#pragma once

#include "calls/stages.h"
#include "flowslam/scale_estimator.h"

namespace flowslam::checked {

ScaleResult Scale(Stages& stages, const ScaleRequest& request);

}  // namespace flowslam::checked
