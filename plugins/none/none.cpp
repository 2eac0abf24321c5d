#include "flowslam/loop_closer.h"

namespace flowslam {

class NoLoops : public LoopCloser {
 public:
  LoopResult Detect(const LoopRequest& /*request*/) override { return {}; }

  GraphResult Optimize(const GraphRequest& request) override {
    return {request.graph.world_from_node, std::vector<double>(request.graph.loops.size(), 0.0)};
  }
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::NoLoops, "none", "1.0", "Closes no loops: pure odometry")
