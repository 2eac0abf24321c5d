#pragma once

#include "flowslam/fundamental_solver.h"
#include "flowslam/uncertainty_model.h"

namespace flowslam {

/// Flow and its uncertainty from the reference frame to another.
struct DenseMatches {
  Frame reference;
  Grid grid;
  cv::Mat2f flow;
  cv::Mat1b valid;
  cv::Mat3f information;

  Match At(int col, int row) const {
    const Eigen::Vector2d pixel = grid.Pixel(col, row);
    const cv::Vec2f shift = flow(row, col);
    return {pixel, pixel + Eigen::Vector2d(shift[0], shift[1]),
            SymmetricMatrix(information(row, col))};
  }

  /// From each square tile, `side` nodes wide, the valid node whose match is most certain in both
  /// directions. They are shuffled, so that any run of them is spread over the image too.
  std::vector<cv::Point> BestNodeOfEachTile(double side) const;
};

}  // namespace flowslam
