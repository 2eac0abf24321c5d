// A dense model against the rendered scene that it is of.
#pragma once

#include <filesystem>

#include "flowslam/pipeline.h"
#include "scenes/scenes.h"

namespace flowslam::testing {

struct ModelScore {
  /// The points that are nearer to a true surface than 2 % of their distance from the path.
  double accurate_percent = 0;
  /// Of the cubes of 0.2 m in which a frame sees a surface within 20 m, those where it has a point
  /// within 0.2 m.
  double covered_percent = 0;
};

/// The model is first moved by the similarity that fits its run's path best to the true one, which
/// is the scene's from its start.
ModelScore ScoreModel(const std::vector<MapPoint>& model,
                      const std::vector<Eigen::Isometry3d>& world_from_camera, const Scene& scene,
                      bool metric);

std::vector<MapPoint> ReadPly(const std::filesystem::path& file);

}  // namespace flowslam::testing
