#include "flowslam/dense_matches.h"

#include <opencv2/core.hpp>

namespace flowslam {
namespace {

std::optional<cv::Point> BestNode(const DenseMatches& matches, cv::Rect tile) {
  std::optional<cv::Point> best;
  double best_certainty = 0;
  for (int row = tile.y; row < tile.br().y; ++row) {
    for (int col = tile.x; col < tile.br().x; ++col) {
      if (matches.valid(row, col) == 0) continue;
      const double certainty = SymmetricMatrix(matches.information(row, col)).determinant();
      if (certainty > best_certainty) {
        best = cv::Point(col, row);
        best_certainty = certainty;
      }
    }
  }
  return best;
}

}  // namespace

std::vector<cv::Point> DenseMatches::BestNodeOfEachTile(double side) const {
  side = std::max(side, 1.0);
  const auto corner = [&](int col, int row) {
    return cv::Point(std::min(cvRound(col * side), grid.cols),
                     std::min(cvRound(row * side), grid.rows));
  };
  std::vector<cv::Point> nodes;
  for (int row = 0; row * side < grid.rows; ++row) {
    for (int col = 0; col * side < grid.cols; ++col) {
      const cv::Rect tile(corner(col, row), corner(col + 1, row + 1));
      if (const auto node = BestNode(*this, tile)) nodes.push_back(*node);
    }
  }
  cv::RNG random;
  for (int i = static_cast<int>(nodes.size()); i > 1; --i) {
    std::swap(nodes[i - 1], nodes[random.uniform(0, i)]);
  }
  return nodes;
}

}  // namespace flowslam
