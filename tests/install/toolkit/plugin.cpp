#include <flowslam/toolkit/pose_graph/robust_optimizer.h>

/// A place recogniser would go in Detect. The back end is the toolkit's.
class FromToolkit : public flowslam::LoopCloser {
 public:
  flowslam::LoopResult Detect(const flowslam::LoopRequest& /*request*/) override { return {}; }

  flowslam::GraphResult Optimize(const flowslam::GraphRequest& request) override {
    return flowslam::pose_graph::OptimizeRobust(request.graph);
  }
};

FLOWSLAM_PLUGIN(FromToolkit, "from-toolkit", "1.0", "The toolkit's pose graph")
