#pragma once

#include <opencv2/core/mat.hpp>
#include <optional>

#include "flowslam/geometry.h"

namespace flowslam {

/// A lattice of pixels, `stride_px` apart, on which flow, information and depth are stored.
/// Values on a grid are always in full-size pixels. With a stride of 1 it is the image itself.
struct Grid {
  int cols = 0;
  int rows = 0;
  int stride_px = 1;

  static Grid Over(cv::Size image, int stride_px) {
    return {image.width / stride_px, image.height / stride_px, stride_px};
  }
  cv::Size Size() const { return {cols, rows}; }
  int Count() const { return cols * rows; }

  /// The pixel at the middle of a node's cell.
  cv::Point Point(int col, int row) const {
    return {col * stride_px + stride_px / 2, row * stride_px + stride_px / 2};
  }
  Eigen::Vector2d Pixel(int col, int row) const {
    const cv::Point point = Point(col, row);
    return {point.x, point.y};
  }
  /// The fractional (column, row) of a pixel.
  Eigen::Vector2d Node(const Eigen::Vector2d& pixel) const {
    return (pixel - Pixel(0, 0)) / stride_px;
  }
  /// Nothing for a pixel beyond the grid.
  std::optional<cv::Point> NearestNode(const Eigen::Vector2d& pixel) const {
    const Eigen::Vector2d node = Node(pixel);
    const cv::Point nearest(cvRound(node.x()), cvRound(node.y()));
    if (!cv::Rect({}, Size()).contains(nearest)) return {};
    return nearest;
  }
};

/// The values of a full-size image at the nodes of `grid`.
cv::Mat SampleOnGrid(const cv::Mat& image, const Grid& grid);

/// Values on one grid, interpolated (cv::INTER_LINEAR or cv::INTER_NEAREST) at another's nodes.
cv::Mat Regrid(const cv::Mat& values, const Grid& from, const Grid& to, int interpolation);

/// A mask with its black parts widened, so that no match's patch touches them.
cv::Mat1b ClearOfPatches(const cv::Mat1b& mask);

/// The values where the flow leads: result(x) = values(x + flow(x)), interpolated linearly. The
/// flow is in steps of `values`, and `border` is one of OpenCV's, such as cv::BORDER_REPLICATE.
cv::Mat SampleAlongFlow(const cv::Mat& values, const cv::Mat2f& flow, int border);

}  // namespace flowslam
