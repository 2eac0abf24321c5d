#include "flowslam/depth_map.h"

#include <opencv2/core.hpp>

namespace flowslam {

DepthMap DepthMap::Unknown(const Grid& grid) {
  return {grid, cv::Mat1f(grid.Size(), 0.0F), cv::Mat1f(grid.Size(), kUnknown)};
}

DepthMap DepthMap::Scaled(double scale) const {
  if (Empty()) return *this;
  return {grid, inverse_depth / scale, variance / (scale * scale)};
}

}  // namespace flowslam
