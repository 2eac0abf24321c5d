#include "flowslam/toolkit/loop_closing/standard_loop_closer.h"

namespace flowslam {

/// The base class cannot say this, since a class that derives from it may have its own optimiser.
class RobustPoseGraph : public loop_closing::StandardLoopCloser {
 public:
  using StandardLoopCloser::StandardLoopCloser;

  bool UsesPositionPriors() const override { return true; }
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(
    flowslam::RobustPoseGraph, "robust-pose-graph", "1.1",
    "Loops by SSIM, corners and dense flow, in a Sim(3) graph that switches false ones off")
