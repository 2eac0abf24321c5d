#include "flow_field.h"

#include <tbb/parallel_for.h>

#include <opencv2/core.hpp>

namespace flowslam::dcflow {

void CheckConsistency(FlowField& field, const FlowField& opposite, double tolerance_px) {
  const Grid& other = opposite.grid;
  const cv::Point2f origin = other.Point(0, 0);
  const auto stride_px = static_cast<float>(other.stride_px);
  const auto tolerance_squared = static_cast<float>(tolerance_px * tolerance_px);
  const auto leads_back = [&](const cv::Point2f& pixel, const cv::Vec2f& flow) {
    const cv::Point2f target = (pixel + cv::Point2f(flow) - origin) / stride_px;
    const int left = cvFloor(target.x);
    const int top = cvFloor(target.y);
    // The match lands between four nodes, which may lie on different surfaces.
    for (int y = std::max(top, 0); y <= std::min(top + 1, other.rows - 1); ++y) {
      for (int x = std::max(left, 0); x <= std::min(left + 1, other.cols - 1); ++x) {
        const cv::Point2f gap = cv::Point2f(flow) + cv::Point2f(opposite.flow(y, x));
        if (gap.dot(gap) <= tolerance_squared) return true;
      }
    }
    return false;
  };
  field.valid = cv::Mat1b(field.grid.Size());
  tbb::parallel_for(0, field.grid.rows, [&](int row) {
    for (int col = 0; col < field.grid.cols; ++col) {
      field.valid(row, col) =
          leads_back(field.grid.Point(col, row), field.flow(row, col)) ? 255 : 0;
    }
  });
}

void FillFromNearest(FlowField& field) {
  const int cols = field.grid.cols;
  const int rows = field.grid.rows;
  cv::Mat1i distance(rows, cols, rows + cols);
  distance.setTo(0, field.valid);
  const auto offer = [&](int from, int to) {
    if (distance(from) + 1 >= distance(to)) return;
    distance(to) = distance(from) + 1;
    field.flow(to) = field.flow(from);
  };
  // The two passes of a city-block distance transform.
  for (int row = 0; row < rows; ++row) {
    for (int node = row * cols; node < (row + 1) * cols; ++node) {
      if (node > row * cols) offer(node - 1, node);
      if (row > 0) offer(node - cols, node);
    }
  }
  for (int row = rows - 1; row >= 0; --row) {
    for (int node = (row + 1) * cols - 1; node >= row * cols; --node) {
      if (node + 1 < (row + 1) * cols) offer(node + 1, node);
      if (row + 1 < rows) offer(node + cols, node);
    }
  }
}

cv::Mat2f InvertFlow(const Grid& grid, const cv::Mat2f& flow) {
  FlowField inverse{grid, cv::Mat2f(grid.Size(), cv::Vec2f()), cv::Mat1b(grid.Size(), 0)};
  for (int row = 0; row < grid.rows; ++row) {
    for (int col = 0; col < grid.cols; ++col) {
      const cv::Point target =
          cv::Point(col, row) + cv::Point(cv::Point2f(flow(row, col) / grid.stride_px));
      if (!cv::Rect({}, grid.Size()).contains(target)) continue;
      inverse.flow(target) = -flow(row, col);
      inverse.valid(target) = 255;
    }
  }
  FillFromNearest(inverse);
  return inverse.flow;
}

}  // namespace flowslam::dcflow
