#include "bundle.h"

#include <opencv2/core.hpp>

#include "flowslam/linear_algebra.h"
#include "flowslam/statistics.h"

#include "flowslam/depth_fusion.h"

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

/// Where the step has no matches, a certain depth shows which nodes have matched well before.
DenseMatches RatedByDepth(const DepthMap& depth) {
  DenseMatches rated{
      {}, depth.grid, {}, cv::Mat1b(depth.grid.Size(), 255), cv::Mat3f(depth.grid.Size())};
  std::transform(depth.variance.begin(), depth.variance.end(), rated.information.begin(),
                 [](float variance) { return cv::Vec3f(1, 0, 1) / (variance + 1e-12F); });
  return rated;
}

/// A patch that has grown or shrunk is matched with a bias, which shrinks the scale of a forward
/// drive. The bias is as large as the noise once the logarithm of its size has changed by kWidth.
float WeightOfSizeChange(const Point& point, const Eigen::Isometry3d& view_from_host) {
  constexpr double kWidth = 0.15;
  const Eigen::Vector3d moved =
      view_from_host.linear().col(2) + point.inverse_depth * view_from_host.translation();
  const double change = std::log(std::max(moved.norm(), 0.1));
  return static_cast<float>(CauchyWeight(change * change, kWidth * kWidth));
}

// A pose has six unknowns. Several times as many sightings are needed for a wrong view to stand
// out.
constexpr int kMinSightings = 20;

std::optional<View> ViewOf(const std::vector<Point>& points, int node, const DenseMatches& matches,
                           const Eigen::Isometry3d& view_from_host) {
  std::vector<Sighting> sightings(points.size());
  int seen = 0;
  double weights = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (matches.valid(points[i].node) == 0) continue;
    const Match found = matches.At(points[i].node.x, points[i].node.y);
    const Eigen::Matrix2f upper = Whitener(found.information).cast<float>();
    sightings[i] = {found.second.cast<float>(),
                    {upper(0, 0), upper(0, 1), upper(1, 1)},
                    WeightOfSizeChange(points[i], view_from_host)};
    ++seen;
    weights += sightings[i].weight;
  }
  if (seen < kMinSightings) return {};
  return View{node, std::make_shared<std::vector<Sighting>>(std::move(sightings)), weights};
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
    if (point.prior_variance > std::pow(0.1 * typical_inverse_depth, 2)) continue;
    // A point at the horizon gets a small positive inverse depth, so that it counts as known.
    depth.inverse_depth(point.node) =
        std::max(point.inverse_depth, static_cast<float>(1e-4 * typical_inverse_depth));
    depth.variance(point.node) = 0;
  }
  return depth;
}

DepthCorrection Bundle::Correction(const Camera& camera, std::size_t max_points) const {
  // No point is believed to less than this share of the typical inverse depth.
  constexpr double kLeastSigmaShare = 0.01;
  const double least_variance = std::pow(kLeastSigmaShare * typical_inverse_depth, 2);
  Eigen::Vector4d change = Eigen::Vector4d::Zero();
  for (int round = 0; round < 3; ++round) {
    // As if one more point on each axis had not moved.
    Eigen::Matrix4d normal =
        Eigen::Vector4d(std::pow(typical_inverse_depth, 2), 1, 1, 1).asDiagonal() *
        (1 / least_variance);
    Eigen::Vector4d right = Eigen::Vector4d::Zero();
    for (const Point& point : std::span(points).first(std::min(points.size(), max_points))) {
      Eigen::Vector4d terms;
      terms << (point.prior + point.inverse_depth) / 2,
          camera.Ray(grid.Pixel(point.node.x, point.node.y));
      const double moved = point.inverse_depth - point.prior;
      const double variance = point.prior_variance + least_variance;
      const double weight =
          CauchyWeight(std::pow(moved - terms.dot(change), 2), 4 * variance) / variance;
      normal += weight * terms * terms.transpose();
      right += weight * moved * terms;
    }
    change = SolveSemiDefinite(normal, right);
  }
  return change[0] > -1 ? DepthCorrection{change[0], change.tail<3>()} : DepthCorrection();
}

bool Bundle::HasView(int node) const {
  return std::any_of(views.begin(), views.end(),
                     [&](const View& view) { return view.node == node; });
}

bool Bundle::MatchView(int node, const std::vector<Similarity>& world_from_node,
                       double tolerance_px, const MatchService& match) {
  if (points.size() < kMinSightings) return false;
  const Eigen::Isometry3d view_from_host =
      ViewFromHost(world_from_node[node], world_from_node[host]);
  const DenseMatches matches = match({host, node, view_from_host, Nodes(), tolerance_px, Depth()});
  const std::optional<View> view = ViewOf(points, node, matches, view_from_host);
  if (view) views.push_back(*view);
  return view.has_value();
}

void Bundle::AddMeasured(const DepthMap& depth, const std::optional<SecondView>& second_view) {
  if (second_view) {
    const auto& [matches, pose] = *second_view;
    if (const auto view = ViewOf(points, host, matches, pose)) second_camera = {*view, pose};
  } else if (!depth.Empty()) {
    for (const Point& point : points)
      measured.push_back({depth.inverse_depth(point.node), depth.variance(point.node)});
  }
}

Bundle SelectPoints(int host, const DenseMatches& matches, const DepthMap& depth, int tiles) {
  const Grid& grid = depth.grid;
  Bundle bundle{host, grid, depth.MedianInverseDepth()};
  if (bundle.typical_inverse_depth == 0) return bundle;
  DenseMatches with_depth = matches.flow.empty() ? RatedByDepth(depth) : matches;
  with_depth.valid = with_depth.valid.clone();
  for (int node = 0; node < grid.Count(); ++node) {
    if (!depth.Known(node % grid.cols, node / grid.cols)) with_depth.valid(node) = 0;
  }
  double side = std::sqrt(static_cast<double>(grid.Count()) / tiles);
  // Where much of the view is bare, the rest gives more.
  side *= std::sqrt(std::min(
      1.0, static_cast<double>(with_depth.BestNodeOfEachTile(side).size()) / (0.7 * tiles)));
  const cv::Mat1f filled = FilledInverseDepth(depth);
  for (const cv::Point node : with_depth.BestNodeOfEachTile(side)) {
    bundle.points.push_back({node, filled(node), depth.variance(node), filled(node)});
  }
  bundle.points.shrink_to_fit();
  bundle.relief = MedianGapFromPlane(bundle.points) / bundle.typical_inverse_depth;
  return bundle;
}

}  // namespace flowslam::bundle_adjustment
