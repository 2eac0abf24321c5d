#pragma once

#include "calls/stages.h"

namespace flowslam::testing {

/// Keyframes inside a box, whose matches are computed and not found in images. It drives a Refiner
/// through faults that would be hard to render.
struct ExactWorld {
  static constexpr Camera kCamera{320, 240, 260, 260, 159.5, 119.5};

  std::vector<Eigen::Isometry3d> world_from_camera;
  Eigen::Vector3d half_size{6, 3, 8};
  LensEstimate lens{kCamera};  ///< The true one. The Refiner is told of kCamera.
  /// Multiplies its focal length.
  std::function<double(int node)> zoom = [](int /*node*/) { return 1; };
  double noise_px = 0.1;
  /// The odometry's error at each step: a turn, and a growth of its unit.
  double drift_rad = 0.002;
  double drift_share = 0.005;
  bool metric_cues = false;
  /// May spoil the matches from one node to another.
  std::function<void(int first, int second, DenseMatches& matches)> spoil;
};

struct RefinedWorld {
  std::vector<Eigen::Isometry3d> odometry;
  std::vector<Eigen::Isometry3d> live;  ///< Each step as it was first refined.
  std::vector<Eigen::Isometry3d> whole_run;
  LensEstimate lens;
  std::vector<double> zooms;
};

RefinedWorld RefineWorld(const ExactWorld& world, const Config& config);

}  // namespace flowslam::testing
