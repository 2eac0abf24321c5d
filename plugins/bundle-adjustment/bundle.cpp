#include "bundle.h"

#include <Eigen/Cholesky>
#include <opencv2/core.hpp>

namespace flowslam::bundle_adjustment {
namespace {

/// The node of a tile whose match is most certain in both directions.
std::optional<cv::Point> BestNode(cv::Rect tile, const DenseMatches& matches,
                                  const DepthMap& depth) {
  std::optional<cv::Point> best;
  double best_certainty = 0;
  for (int row = tile.y; row < tile.br().y; ++row) {
    for (int col = tile.x; col < tile.br().x; ++col) {
      if (matches.valid(row, col) == 0 || !depth.Known(col, row)) continue;
      const double certainty = SymmetricMatrix(matches.information(row, col)).determinant();
      if (certainty > best_certainty)
        std::tie(best, best_certainty) = std::pair(cv::Point(col, row), certainty);
    }
  }
  return best;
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
    // A point at the horizon has a depth too.
    depth.inverse_depth(point.node) =
        std::max(point.inverse_depth, static_cast<float>(1e-4 * typical_inverse_depth));
    depth.variance(point.node) = 0;
  }
  return depth;
}

bool Bundle::MatchView(int node, const std::vector<Similarity>& world_from_node,
                       double tolerance_px, const MatchService& match) {
  // A pose has six unknowns, and a wrong one must show.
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
    const Eigen::Matrix2f upper = Eigen::Matrix2d(found.information.llt().matrixU()).cast<float>();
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
  const double side = std::max(1.0, std::sqrt(static_cast<double>(grid.Count()) / tiles));
  const int cols = std::max(1, cvRound(grid.cols / side));
  const int rows = std::max(1, cvRound(grid.rows / side));
  const auto corner = [&](int col, int row) {
    return cv::Point(col * grid.cols / cols, row * grid.rows / rows);
  };
  for (int row = 0; row < rows; ++row) {
    for (int col = 0; col < cols; ++col) {
      if (const auto node =
              BestNode({corner(col, row), corner(col + 1, row + 1)}, matches, depth)) {
        bundle.points.push_back(
            {*node, depth.inverse_depth(*node), depth.variance(*node), depth.inverse_depth(*node)});
      }
    }
  }
  // In this order, the first so many are spread over the image too.
  cv::RNG random;
  for (int i = static_cast<int>(bundle.points.size()); i > 1; --i) {
    std::swap(bundle.points[i - 1], bundle.points[random.uniform(0, i)]);
  }
  bundle.points.shrink_to_fit();
  return bundle;
}

}  // namespace flowslam::bundle_adjustment
