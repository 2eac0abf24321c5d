#pragma once

#include "flowslam/toolkit/motion/imu_log.h"
#include "track.h"

namespace flowslam::imu {

/// The clock, the mounting's rotation and the gyroscope's bias, from the camera's turns alone.
struct GyroscopeFit {
  std::string doubt;  ///< Why the log cannot be used, and what to do. The rest then says nothing.
  ImuEstimate start = {};
  ImuEstimate prior = {};  ///< The user's calibration if that fits, and else a loose one.
  /// The camera's axis about which the mounting is still open, as on a flat floor.
  std::optional<Eigen::Vector3d> open_axis = {};
  std::vector<std::string> warnings = {};
};

/// The clock is sought near `expected_offset_s`, and failing that over the whole log.
GyroscopeFit FitGyroscope(std::span<const Turn> turns, const motion::ImuLog& log,
                          const std::optional<ImuCalibration>& given, double expected_offset_s);

}  // namespace flowslam::imu
