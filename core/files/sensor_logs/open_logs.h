#pragma once

#include "datasets/dataset.h"
#include "flowslam/sensor_logs.h"

namespace flowslam {

/// Reads the logs that the options name. A bag must have been opened. Throws InputError.
SensorLogs OpenSensorLogs(const InputOptions& options, const Dataset& dataset);

}  // namespace flowslam
