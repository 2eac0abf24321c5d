#include "html/viewer.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "flowslam/linear_algebra.h"
#include "flowslam/statistics.h"
#include "html/html.h"
#include "viewer_script.h"

namespace flowslam {
namespace {

/// A camera is seldom rolled, so up is across all of the cameras' x axes. On a straight path, that
/// leaves it to their y axes.
Eigen::Vector3d UpOfCameras(const std::vector<ViewerPath>& paths) {
  Eigen::Matrix3d level = 1e-6 * Eigen::Vector3d(1, 0, 1).asDiagonal();
  Eigen::Vector3d down = Eigen::Vector3d::Zero();
  for (const ViewerPath& path : paths) {
    for (const Eigen::Isometry3d& pose : path.world_from_camera) {
      const Eigen::Matrix3d axes = pose.linear();
      level += axes.col(0) * axes.col(0).transpose() + 0.01 * axes.col(2) * axes.col(2).transpose();
      down += axes.col(1) + 0.5 * axes.col(2);
    }
  }
  const Eigen::Vector3d up = SymmetricEigenpairs(level).vectors.col(0);
  return up.dot(down) > 0 ? -up : up;
}

/// The shortest turn from up to z. Its axis is across both, and any level one does if they are in
/// line.
Eigen::Matrix3d UprightFromWorld(const Eigen::Vector3d& up) {
  const Eigen::Vector3d across(up.y(), -up.x(), 0);
  const Eigen::Vector3d axis = across.isZero(1e-9) ? Eigen::Vector3d::UnitX() : across.normalized();
  return RotationFromVector(std::atan2(across.norm(), up.z()) * axis);
}

/// The typical distance from a point to its fourth nearest, so that splats of this size just close.
double PointSpacing(const std::vector<Eigen::Vector3d>& positions) {
  constexpr std::size_t kSamples = 40;
  constexpr int kNeighbour = 4;
  if (positions.size() <= kNeighbour) return 1;
  std::vector<double> spacings;
  std::vector<double> squares(positions.size());
  for (std::size_t sample = 0; sample < kSamples; ++sample) {
    const Eigen::Vector3d& centre = positions[sample * positions.size() / kSamples];
    std::ranges::transform(positions, squares.begin(), [&](const Eigen::Vector3d& other) {
      return (other - centre).squaredNorm();
    });
    std::ranges::nth_element(squares, squares.begin() + kNeighbour);
    spacings.push_back(std::sqrt(squares[kNeighbour]));
  }
  return Median(spacings);
}

/// The box round the positions, without the few strays at either end of each axis.
Eigen::AlignedBox3d MainExtent(const std::vector<Eigen::Vector3d>& positions) {
  Eigen::AlignedBox3d box;
  std::vector<double> values(positions.size());
  for (int axis = 0; axis < 3 && !positions.empty(); ++axis) {
    std::ranges::transform(positions, values.begin(),
                           [&](const Eigen::Vector3d& position) { return position[axis]; });
    box.min()[axis] = Quantile(values, 0.02);
    box.max()[axis] = Quantile(values, 0.98);
  }
  return box;
}

/// A similarity that sets the scene upright, in the range of 16-bit integers.
Similarity ViewerFromWorld(const std::vector<MapPoint>& points,
                           const std::vector<ViewerPath>& paths, const Eigen::Vector3d& up) {
  constexpr double kRange = 65'000;
  const Eigen::Matrix3d upright = UprightFromWorld(up);
  Eigen::AlignedBox3d box;
  for (const MapPoint& point : points) box.extend(upright * point.position.cast<double>());
  for (const ViewerPath& path : paths) {
    for (const Eigen::Isometry3d& pose : path.world_from_camera) {
      box.extend(upright * pose.translation());
    }
  }
  const double scale = kRange / std::max(box.sizes().maxCoeff(), 1e-9);
  return {MakePose(upright, -scale * box.center()), scale};
}

}  // namespace

std::string HtmlViewer(const std::vector<MapPoint>& points, const std::vector<ViewerPath>& paths,
                       const std::optional<Eigen::Vector3d>& up) {
  constexpr std::size_t kMaxPathPoints = 5000;
  if (points.empty() && paths.empty()) return "";
  const Similarity viewer_from_world =
      ViewerFromWorld(points, paths, up.value_or(UpOfCameras(paths)));
  std::vector<Eigen::Vector3d> positions;
  std::string position_bytes;
  std::string colour_bytes;
  bool grey = true;
  for (const MapPoint& point : points) {
    positions.push_back(viewer_from_world * point.position.cast<double>());
    const Eigen::Vector3<std::int16_t> rounded = positions.back().cast<std::int16_t>();
    position_bytes.append(reinterpret_cast<const char*>(rounded.data()), sizeof rounded);
    colour_bytes.append(point.rgb.begin(), point.rgb.end());
    grey = grey && point.rgb[0] == point.rgb[2];
  }
  nlohmann::ordered_json scene{{"positions", Base64(position_bytes)},
                               {"colours", Base64(colour_bytes)},
                               {"spacing", PointSpacing(positions)},
                               {"paths", nlohmann::ordered_json::array()}};

  Eigen::AlignedBox3d focus = MainExtent(positions);  // What the first view shows.
  scene["heights"] = {focus.min().z(), focus.max().z()};
  for (const auto& [poses, colour, label] : paths) {
    std::vector<int> values;
    for (std::size_t i = 0; i < poses.size(); i += poses.size() / kMaxPathPoints + 1) {
      const Eigen::Vector3d position = viewer_from_world * poses[i].translation();
      focus.extend(position);
      for (const double value : position) values.push_back(cvRound(value));
    }
    scene["paths"].push_back({{"colour", colour}, {"label", label}, {"positions", values}});
  }
  scene["centre"] = {focus.center().x(), focus.center().y(), focus.center().z()};
  scene["radius"] = std::max(focus.diagonal().norm() / 2, 100.0);
  return fmt::format(R"(<figure class="viewer">
<canvas tabindex="0" role="img" aria-label="The map and the path in 3D"></canvas>
<div class="legend"><span>Drag to turn, scroll to zoom, shift-drag to move, double-click to go closer</span>
<span><label><input type="checkbox"{}> colour by height</label></span><button>Reset</button></div>
<script type="application/json">{}</script>
<script>{}</script></figure>
)",
                     grey ? " checked" : "", scene.dump(), kViewerScript);
}

}  // namespace flowslam
