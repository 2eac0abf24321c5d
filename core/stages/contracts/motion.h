#pragma once

#include "calls/stages.h"
#include "flowslam/motion_prior.h"

namespace flowslam::checked {

MotionResult Predict(Stages& stages, const MotionRequest& request);
ObserveResult Observe(Stages& stages, const ObserveRequest& request, int frame);
IntegrateResult Integrate(Stages& stages, const IntegrateRequest& request, int frame);
MotionRunResult FitRun(Stages& stages, const MotionRunRequest& request);

}  // namespace flowslam::checked
