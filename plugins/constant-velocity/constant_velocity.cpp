#include "flowslam/toolkit/motion/constant_velocity.h"

namespace flowslam {

class ConstantVelocity : public MotionPrior {
 public:
  MotionResult Predict(const MotionRequest& request) override {
    return motion::AtConstantVelocity(request);
  }
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::ConstantVelocity, "constant-velocity", "1.0",
                "The camera keeps the velocity of its last step")
