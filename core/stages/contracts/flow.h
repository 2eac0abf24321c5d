#pragma once

#include "calls/stages.h"
#include "flowslam/prepared_frame.h"

namespace flowslam::checked {

PreparedFrame Prepare(const Stages& stages, Frame frame, bool guided = false);
bool FlowIsQuickWhenGuided(const Stages& stages);
/// The result is on the request's grid, with `valid` filled in.
FlowResult Flow(Stages& stages, const FlowRequest& request);

}  // namespace flowslam::checked
