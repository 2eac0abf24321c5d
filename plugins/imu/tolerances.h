#pragma once

namespace flowslam::imu {

/// With a greater chi-square for each degree of freedom, the IMU and the images contradict each
/// other.
inline constexpr double kMostMisfit = 6;

}  // namespace flowslam::imu
