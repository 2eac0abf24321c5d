#pragma once

#include "flowslam/imu.h"
#include "flowslam/readings.h"
#include "flowslam/simulation.h"
#include "rendering/scene.h"

namespace flowslam {

/// Where the origin of every scene is. Its x points east, and its z north.
inline constexpr GeodeticPoint kSceneOrigin{45, 5, 200};

struct SensorRecording {
  Readings readings;
  ImuEstimate truth;  ///< With the biases of the start, and up in the first camera's frame.
};

/// What the sensors read during a scene's first so many frames: the IMU at 200 Hz, and the receiver
/// at 5 Hz.
SensorRecording RecordSensors(const Scene& scene, int frames, const SimulatedSensors& sensors);

std::string FormatImuLog(const std::vector<ImuSample>& samples);
std::string FormatGpsLog(const std::vector<PositionFix>& fixes);

}  // namespace flowslam
