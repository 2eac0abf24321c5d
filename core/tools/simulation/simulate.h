#pragma once

#include <filesystem>

#include "scenes/scenes.h"

namespace flowslam {

struct SimulationOptions {
  int frames = std::numeric_limits<int>::max();  ///< At most.
  bool dense_truth = true;                       ///< Depth and flow, beside the poses.
  bool force = false;
  SimulatedSensors sensors = {};
};

/// Renders a scene into a folder in the KITTI layout. Returns the number of frames.
int WriteSimulation(const Scene& scene, const std::filesystem::path& out,
                    const SimulationOptions& options);

}  // namespace flowslam
