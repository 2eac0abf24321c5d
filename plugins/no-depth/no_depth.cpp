#include "flowslam/depth_source.h"

namespace flowslam {

class NoDepth : public DepthSource {
 public:
  DepthResult Estimate(const DepthRequest& /*request*/) override { return {}; }
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::NoDepth, "none", "1.0", "Leaves all depth to the flow")
