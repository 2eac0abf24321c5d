#pragma once

#include <string>
#include <vector>

#include "flowslam/results.h"

namespace flowslam {

struct ViewerPath {
  std::vector<Eigen::Isometry3d> world_from_camera;
  std::string colour;
  std::string label;  ///< Written at its start.
};

/// The viewer stays quick with this many points.
inline constexpr std::size_t kMaxViewerPoints = 250'000;

/// A figure that shows the points and the paths in 3D, with the script that turns and zooms it.
/// Without `up`, the cameras are taken to be upright.
std::string HtmlViewer(const std::vector<MapPoint>& points, const std::vector<ViewerPath>& paths,
                       const std::optional<Eigen::Vector3d>& up);

}  // namespace flowslam
