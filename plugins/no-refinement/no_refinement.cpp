#include "flowslam/refiner.h"

namespace flowslam {

class NoRefinement : public Refiner {
 public:
  RefineResult Refine(const RefineRequest& request) override {
    return {.forget = {request.keyframe.node}};
  }
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::NoRefinement, "none", "1.0", "Leaves the odometry as it is")
