#pragma once

#include "calls/stages.h"
#include "flowslam/masker.h"

namespace flowslam::checked {

MaskResult Mask(Stages& stages, const MaskRequest& request);

}  // namespace flowslam::checked
