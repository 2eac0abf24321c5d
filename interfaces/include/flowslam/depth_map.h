#pragma once

#include <limits>

#include "flowslam/grid.h"

namespace flowslam {

/// Depth along the optical axis. It is stored as its inverse, whose error is close to Gaussian
/// and which is finite at the horizon. Noise can make it slightly negative there.
struct DepthMap {
  static constexpr float kUnknown = std::numeric_limits<float>::infinity();

  Grid grid;
  cv::Mat1f inverse_depth;
  cv::Mat1f variance;  ///< Of the inverse depth, or kUnknown.

  static DepthMap Unknown(const Grid& grid);

  bool Empty() const { return inverse_depth.empty(); }
  bool Known(int col, int row) const { return variance(row, col) < kUnknown; }

  /// Whether the depth's deviation is under `share` of the depth.
  bool Within(int col, int row, float share) const {
    const float bound = share * inverse_depth(row, col);
    return bound > 0 && variance(row, col) < bound * bound;
  }
  Eigen::Vector3d Point(const Camera& camera, int col, int row) const {
    return camera.Ray(grid.Pixel(col, row)) / inverse_depth(row, col);
  }

  /// The same scene, `scale` times as large, in memory of its own.
  DepthMap Scaled(double scale) const;
  /// Interpolated at the nodes of another grid, or beside an unknown node taken from the nearest.
  DepthMap OnGrid(const Grid& other) const;
  /// Takes the known nodes of another map on the same grid.
  void Overwrite(const DepthMap& better);
  /// Makes the nodes unknown at whose pixels a frame's mask is zero. The mask may be empty.
  void ForgetMasked(const cv::Mat1b& mask);
  /// A quantile of the inverse depths whose deviation is under half of their value, or 0 if there
  /// are none.
  double InverseDepthQuantile(double share) const;
  double MedianInverseDepth() const { return InverseDepthQuantile(0.5); }
};

}  // namespace flowslam
