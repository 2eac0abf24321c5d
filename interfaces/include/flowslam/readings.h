// What other sensors have measured. Each keeps its own clock, which need not be the camera's.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "flowslam/frame.h"

namespace flowslam {

/// In the IMU's own axes, which may be any that are right-handed.
struct ImuSample {
  double time_s = 0;
  Eigen::Vector3d gyroscope = Eigen::Vector3d::Zero();  ///< In radians a second.
  /// In m/s^2. At rest it points up.
  Eigen::Vector3d accelerometer = Eigen::Vector3d::Zero();
};

/// On the WGS 84 ellipsoid. The altitude may count from any level.
struct GeodeticPoint {
  double latitude_deg = 0;
  double longitude_deg = 0;
  double altitude_m = 0;
};

struct PositionFix {
  double time_s = 0;
  GeodeticPoint place;
  /// The defaults are those of a plain receiver under an open sky.
  double horizontal_sigma_m = 1.5;
  double vertical_sigma_m = 3;
};

struct Readings {
  /// These two are what has come since the frame before. Each is given once, in the order of its
  /// times, and may come early: a file's log is given whole, with the first frame.
  std::vector<ImuSample> imu = {};
  std::vector<PositionFix> fixes = {};
  /// Along the optical axis, at each of the frame's pixels. 0 or NaN is a hole. May be empty.
  cv::Mat1f depth_m = {};
  /// Taken at the same moment, and undistorted to the same pinhole as the frame.
  std::optional<Frame> second_camera = {};
};

}  // namespace flowslam
