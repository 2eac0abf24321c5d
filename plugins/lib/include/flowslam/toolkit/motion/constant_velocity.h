#pragma once

#include "flowslam/motion_prior.h"

namespace flowslam::motion {

/// The camera keeps the velocity of its last step. The covariance is wide, since it is only to
/// settle what the matches leave open.
MotionResult AtConstantVelocity(const MotionRequest& request);

}  // namespace flowslam::motion
