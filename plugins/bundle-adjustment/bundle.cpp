#include "bundle.h"

#include <opencv2/core.hpp>

#include "flowslam/linear_algebra.h"
#include "flowslam/statistics.h"

namespace flowslam::bundle_adjustment {
namespace {

/// A plane's inverse depth is linear in the pixel.
double MedianGapFromPlane(const std::vector<Point>& points) {
  const auto place = [](const Point& point) {
    return Eigen::Vector3d(point.node.x, point.node.y, 1);
  };
  Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  for (const Point& point : points) {
    normal += place(point) * place(point).transpose();
    right += place(point) * point.prior;
  }
  const Eigen::Vector3d plane = SolveSemiDefinite(normal, right);
  std::vector<double> gaps;
  for (const Point& point : points) gaps.push_back(std::abs(plane.dot(place(point)) - point.prior));
  return Median(gaps);
}

}  // namespace

cv::Mat1b Bundle::Nodes() const {
  cv::Mat1b nodes(grid.Size(), 0);
  for (const Point& point : points) nodes(point.node) = 255;
  return nodes;
}

DepthMap Bundle::Depth() const {
  DepthMap depth = DepthMap::Unknown(grid);
  for (const Point& point : points) {
    // A point at the horizon gets a small positive inverse depth, so that it counts as known.
    depth.inverse_depth(point.node) =
        std::max(point.inverse_depth, static_cast<float>(1e-4 * typical_inverse_depth));
    depth.variance(point.node) = 0;
  }
  return depth;
}

bool Bundle::HasView(int node) const {
  return std::any_of(views.begin(), views.end(),
                     [&](const View& view) { return view.node == node; });
}

bool Bundle::MatchView(int node, const std::vector<Similarity>& world_from_node,
                       double tolerance_px, const MatchService& match) {
  // A pose has six unknowns. Several times as many sightings are needed for a wrong view to stand
  // out.
  constexpr int kMinSightings = 20;
  if (points.size() < kMinSightings) return false;
  const DenseMatches matches =
      match({host, node, ViewFromHost(world_from_node[node], world_from_node[host]), Nodes(),
             tolerance_px, Depth()});
  std::vector<Sighting> sightings(points.size());
  int seen = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (matches.valid(points[i].node) == 0) continue;
    const Match found = matches.At(points[i].node.x, points[i].node.y);
    const Eigen::Matrix2f upper = Whitener(found.information).cast<float>();
    sightings[i] = {found.second.cast<float>(), {upper(0, 0), upper(0, 1), upper(1, 1)}};
    ++seen;
  }
  if (seen < kMinSightings) return false;
  views.push_back({node, std::make_shared<std::vector<Sighting>>(std::move(sightings)), seen});
  return true;
}

Bundle SelectPoints(int host, const DenseMatches& matches, const DepthMap& depth, int tiles) {
  const Grid& grid = matches.grid;
  Bundle bundle{host, grid, depth.MedianInverseDepth()};
  if (matches.flow.empty() || bundle.typical_inverse_depth == 0) return bundle;
  DenseMatches with_depth = matches;
  with_depth.valid = matches.valid.clone();
  for (int node = 0; node < grid.Count(); ++node) {
    if (!depth.Known(node % grid.cols, node / grid.cols)) with_depth.valid(node) = 0;
  }
  const double side = std::sqrt(static_cast<double>(grid.Count()) / tiles);
  for (const cv::Point node : with_depth.BestNodeOfEachTile(side)) {
    bundle.points.push_back(
        {node, depth.inverse_depth(node), depth.variance(node), depth.inverse_depth(node)});
  }
  bundle.points.shrink_to_fit();
  bundle.relief = MedianGapFromPlane(bundle.points) / bundle.typical_inverse_depth;
  return bundle;
}

}  // namespace flowslam::bundle_adjustment
