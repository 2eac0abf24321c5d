#pragma once

#include "frames/sequence.h"
#include "sensor_logs/open_logs.h"

namespace flowslam {

/// All the other sensors of an input: those with logs, and those with images.
inline SensorLogs OpenSensors(const InputOptions& options, const Sequence& sequence) {
  SensorLogs logs = OpenSensorLogs(options, sequence.Files());
  sequence.DescribeImages(logs);
  return logs;
}

}  // namespace flowslam
