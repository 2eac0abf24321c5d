#pragma once

#include <filesystem>

#include "flowslam/imu.h"

namespace flowslam {

/// From a run's imu.yaml, a file of Kalibr, EuRoC, ORB-SLAM or VINS, or a plain matrix
/// imu_from_camera. Nothing if the file is sound but has no mounting. Throws InputError.
std::optional<ImuCalibration> ReadImuCalibration(const std::filesystem::path& file,
                                                 int camera_index);

/// A mounting that somebody has measured, with the deviations that are usual for that.
ImuCalibration MeasuredMounting(const Eigen::Isometry3d& imu_from_camera);

/// As imu.yaml.
std::string FormatImuEstimate(const ImuEstimate& imu);

}  // namespace flowslam
