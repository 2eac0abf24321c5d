#pragma once

#include <array>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <vector>
#include "flowslam/error.h"

namespace flowslam {

std::vector<std::string> SceneNames();

/// The sensors that are carried with the camera.
struct SimulatedSensors {
  double imu_noise = 1;  ///< These two are multiples of a good phone's.
  double imu_bias = 1;
  double imu_lag_s = 0.02;  ///< How late its stamps are.
  /// Of imu_from_camera: a rotation vector in degrees, and a translation in metres.
  std::array<double, 6> imu_mounting = {-70, 70, -70, 0.05, -0.02, 0.03};
  double gps_noise_m = 1;  ///< Of each level axis. The altitude has twice as much.
  double gps_lag_s = 0;
  int seed = 0;
  bool second_camera = false;
  double baseline_m = 0;  ///< To the right. 0 is the scene's own.
  bool depth_camera = false;
  double depth_noise = 1;  ///< As a multiple of a Kinect's.
};

struct SimulationRequest {
  std::string scene;  ///< One of SceneNames.
  std::filesystem::path out;
  int variation = 1;
  std::optional<int> laps = {};                  ///< Only for a scene that is a loop.
  int frames = std::numeric_limits<int>::max();  ///< At most.
  bool dense_truth = true;                       ///< Depth and flow, beside the poses.
  bool force = false;                            ///< Replace an earlier rendering.
  SimulatedSensors sensors = {};
};

struct Simulation {
  int frames = 0;
  double camera_height_m = 0;  ///< At the first frame.
  std::string remark;          ///< What sets this variation apart, if anything does.
};

/// Renders a scene into a folder in the KITTI layout, with an IMU's and a receiver's logs, as
/// `flowslam simulate` does. Throws InputError.
Simulation Simulate(const SimulationRequest& request);

}  // namespace flowslam
