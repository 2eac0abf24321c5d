#pragma once

#include <optional>

#include "feature_pyramid.h"
#include "flowslam/grid.h"

namespace flowslam::dcflow {

/// Shi-Tomasi corners of the finest level, and the pyramid in which KLT tracks them.
struct Corners {
  int cell_px = kSmallestCellPx;
  std::vector<cv::Point2f> points;
  std::vector<cv::Mat> pyramid;
};

Corners DetectCorners(const FeaturePyramid& levels);

/// A first fundamental matrix, in full-size pixels, from KLT and the eight-point algorithm.
/// Tracking starts from `rough_flow`. Nothing if too few corners agree.
std::optional<Eigen::Matrix3d> EstimateGuide(const Corners& first, const Corners& second,
                                             const Grid& grid, const cv::Mat2f& rough_flow,
                                             std::uint64_t seed);

}  // namespace flowslam::dcflow
