#pragma once

#include "calls/stages.h"
#include "flowslam/uncertainty_model.h"

namespace flowslam::checked {

UncertaintyResult Uncertainty(Stages& stages, const UncertaintyRequest& request);

}  // namespace flowslam::checked
