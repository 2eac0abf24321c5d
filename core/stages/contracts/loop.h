#pragma once

#include "calls/stages.h"
#include "flowslam/loop_closer.h"

namespace flowslam::checked {

LoopResult Detect(Stages& stages, const LoopRequest& request);
LoopResult Relocalise(Stages& stages, const LoopRequest& request);
GraphResult Optimize(Stages& stages, const GraphRequest& request);
GraphResult OptimizeLive(Stages& stages, const GraphRequest& request, int frame);
LoopMemory SaveLoopMemory(Stages& stages, const SaveMemoryRequest& request = {});
bool LoadLoopMemory(Stages& stages, const LoopMemory& memory);

}  // namespace flowslam::checked
