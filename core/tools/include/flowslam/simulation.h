#pragma once

#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <vector>
#include "flowslam/error.h"

namespace flowslam {

std::vector<std::string> SceneNames();

struct SimulationRequest {
  std::string scene;  ///< One of SceneNames.
  std::filesystem::path out;
  int variation = 1;
  std::optional<int> laps = {};                  ///< Only for a scene that is a loop.
  int frames = std::numeric_limits<int>::max();  ///< At most.
  bool dense_truth = true;                       ///< Depth and flow, beside the poses.
  bool force = false;                            ///< Replace an earlier rendering.
};

struct Simulation {
  int frames = 0;
  double camera_height_m = 0;  ///< At the first frame.
  std::string remark;          ///< What sets this variation apart, if anything does.
};

/// Renders a scene into a folder in the KITTI layout, as `flowslam simulate` does. Throws
/// InputError.
Simulation Simulate(const SimulationRequest& request);

}  // namespace flowslam
