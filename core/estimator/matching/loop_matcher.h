#pragma once

#include "calls/stages.h"
#include "config/core_options.h"
#include "flowslam/loop_closer.h"
#include "flowslam/prepared_frame.h"

namespace flowslam {

/// A request with its two matchers. In both, dense flow and one keyframe's depth give the motion,
/// and the other's depth gives the change of scale. `prepared` saves preparing its frame again, and
/// may be empty.
LoopRequest MakeLoopRequest(Stages& stages, const Camera& camera, const OdometryOptions& options,
                            const Keyframe& keyframe, const PreparedFrame& prepared = {});

}  // namespace flowslam
