#include "flowslam/toolkit/scale_cues/depth_ratio.h"

namespace flowslam {

class DepthRatio : public ScaleEstimator {
 public:
  ScaleResult Estimate(const ScaleRequest& request) override {
    ScaleResult result;
    result.estimate = result.relative = scale_cues::DepthRatio(request, true);
    result.source = "depth";
    return result;
  }
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::DepthRatio, "depth-ratio", "1.0",
                "A consistent but arbitrary scale, from consecutive depth maps")
