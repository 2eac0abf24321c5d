// A dense model against the rendered scene that it is of.
#pragma once

#include <filesystem>

#include "flowslam/pipeline.h"
#include "scenes/scenes.h"

namespace flowslam::testing {

/// The defaults suit a street.
struct ModelRules {
  double tolerance = 0.02;  ///< As a share of a point's distance from the path.
  double cube_m = 0.2;
  /// A surface counts as seen where 11 by 11 pixels deviate by this many grey levels, without
  /// noise.
  double least_contrast = 0;
};

inline constexpr ModelRules kRoomRules{.tolerance = 0.01, .cube_m = 0.05, .least_contrast = 4};

struct ModelScore {
  double accurate_percent = 0;  ///< Of the points, those within the tolerance of a true surface.
  /// Of the cubes in which a frame sees a surface within 20 m, those where that has a point within
  /// a cube's side.
  double covered_percent = 0;
  /// The median angle to the nearest surface's normal, on the side of the nearest camera.
  double normal_error_deg = 0;
};

/// The model is first moved by the similarity that fits its run's path best to the true one, which
/// is the scene's from its start.
ModelScore ScoreModel(const std::vector<MapPoint>& model,
                      const std::vector<Eigen::Isometry3d>& world_from_camera, const Scene& scene,
                      bool metric, const ModelRules& rules = {});

std::vector<MapPoint> ReadPly(const std::filesystem::path& file);

}  // namespace flowslam::testing
