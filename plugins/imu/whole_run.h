#pragma once

#include "gyroscope_fit.h"

namespace flowslam::imu {

/// Adjusts all nodes to their edges and to the IMU.
MotionRunResult FitWholeRun(const MotionRunRequest& request, const GyroscopeFit& gyroscope,
                            const motion::ImuLog& log, const motion::ImuNoise& noise);

}  // namespace flowslam::imu
