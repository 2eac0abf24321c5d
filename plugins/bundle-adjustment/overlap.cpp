#include "overlap.h"

namespace flowslam::bundle_adjustment {
namespace {

/// The share of a bundle's points that a view would see, at about the size that the host does.
double Overlap(const Bundle& bundle, const Eigen::Isometry3d& view_from_host,
               const Camera& camera) {
  // Patches do not match across a greater turn, baseline or change of size.
  constexpr double kLeastCosine = 0.6;
  constexpr double kMaxBaselineInDepths = 0.6;
  constexpr double kMaxSizeChange = 1.5;
  constexpr std::size_t kSampledPoints = 40;
  if (view_from_host.linear()(2, 2) < kLeastCosine ||
      view_from_host.translation().norm() * bundle.typical_inverse_depth > kMaxBaselineInDepths) {
    return 0;
  }
  const cv::Rect2d image(0, 0, camera.width, camera.height);
  int seen = 0;
  for (std::size_t i = 0; i < kSampledPoints; ++i) {
    const Point& point = bundle.points[i * bundle.points.size() / kSampledPoints];
    const Eigen::Vector3d moved =
        view_from_host.linear() * camera.Ray(bundle.grid.Pixel(point.node.x, point.node.y)) +
        point.inverse_depth * view_from_host.translation();
    const Eigen::Vector2d pixel = camera.Project(moved);
    seen += static_cast<int>(moved.z() > 1 / kMaxSizeChange && moved.z() < kMaxSizeChange &&
                             image.contains(cv::Point2d(pixel.x(), pixel.y())));
  }
  return static_cast<double>(seen) / kSampledPoints;
}

}  // namespace

std::vector<int> FindDistantViews(const Bundle& bundle, const OverlapSearch& search) {
  constexpr double kLeastOverlap = 0.3;
  if (bundle.points.empty()) return {};
  const std::vector<Similarity>& poses = search.world_from_node;
  const auto gap_rad = [&](int first, int second) {
    return std::abs(search.travelled_rad[first] - search.travelled_rad[second]);
  };
  std::vector<std::pair<double, int>> ranked;
  for (const int node : search.candidates) {
    const double gap = gap_rad(node, bundle.host);
    if (gap < search.least_gap_rad) continue;
    const double overlap =
        Overlap(bundle, ViewFromHost(poses[node], poses[bundle.host]), search.camera);
    if (overlap > kLeastOverlap) ranked.emplace_back(overlap * gap, node);
  }
  std::sort(ranked.rbegin(), ranked.rend());
  std::vector<int> chosen;
  for (const auto& [worth, node] : ranked) {
    const auto beside = [&, node = node](int other) {
      return gap_rad(other, node) < search.least_gap_rad;
    };
    if (std::ssize(chosen) < search.count && std::none_of(chosen.begin(), chosen.end(), beside)) {
      chosen.push_back(node);
    }
  }
  return chosen;
}

}  // namespace flowslam::bundle_adjustment
