#pragma once

#include <optional>
#include <string>

#include "flowslam/imu.h"
#include "flowslam/readings.h"

namespace flowslam {

/// The other sensors of an input, as far as its config asks for them.
struct SensorLogs {
  Readings readings;  ///< All of them, for the first frame.
  std::optional<ImuCalibration> imu_calibration;
  /// The files or the topics that they are from. Each is empty for none.
  std::string imu_source;
  std::string imu_calibration_source;
  std::string gps_source;
  /// "imu", "gps", "depth" and "right", if the input has one that was not asked for.
  std::vector<std::string> unused;
  std::vector<std::string> warnings;
  /// Of the images that come with each frame. A source is empty for none.
  std::string depth_source = {};
  double depth_unit_m = 0;
  std::string right_source = {};
  std::string right_calibration_source = {};
  std::optional<Eigen::Isometry3d> second_from_camera = {};
};

}  // namespace flowslam
