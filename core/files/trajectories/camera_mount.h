#pragma once

#include "flowslam/trajectory.h"

namespace flowslam {

/// Where a camera sits on the body or the sensor whose poses a truth gives.
struct CameraMount {
  Eigen::Isometry3d sensor_from_camera;
  std::string source;  ///< The files that say so.
  /// Whether the dataset's layout shows that the truth is that sensor's, and not a camera's.
  bool truth_is_of_sensor = false;
};

/// Looks for EuRoC's, Kalibr's or KITTI's extrinsics, first around the truth and then around the
/// run's input. Throws InputError if it finds some that are damaged.
std::optional<CameraMount> FindCameraMount(const TrajectoryReading& truth, const RunCamera& camera);

}  // namespace flowslam
