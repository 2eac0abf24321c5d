#pragma once

#include "flowslam/grid.h"

namespace flowslam::dcflow {

/// Flow in full-size pixels on a grid.
struct FlowField {
  Grid grid;
  cv::Mat2f flow;
  cv::Mat1b valid;
};

/// Some of a field's matches, as OpenCV takes them.
struct PointPairs {
  std::vector<cv::Point2f> first;
  std::vector<cv::Point2f> second;

  void Add(const FlowField& field, cv::Point node) {
    first.emplace_back(field.grid.Point(node.x, node.y));
    second.push_back(first.back() + cv::Point2f(field.flow(node)));
  }
  int Count() const { return static_cast<int>(first.size()); }
};

/// Marks as valid the nodes that `opposite` leads back to within `tolerance_px`.
void CheckConsistency(FlowField& field, const FlowField& opposite, double tolerance_px);

/// Gives each invalid node the flow of a near valid one.
void FillFromNearest(FlowField& field);

/// The flow from the second frame to the first, on the same grid.
cv::Mat2f InvertFlow(const Grid& grid, const cv::Mat2f& flow);

}  // namespace flowslam::dcflow
