#include "flowslam/toolkit/loop_closing/standard_loop_closer.h"

FLOWSLAM_PLUGIN(
    flowslam::loop_closing::StandardLoopCloser, "robust-pose-graph", "1.1",
    "Loops by SSIM, corners and dense flow, in a Sim(3) graph that switches false ones off")
