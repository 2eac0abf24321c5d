#pragma once

#include <vector>

#include "flowslam/depth_map.h"

namespace flowslam {

/// An image and its depth in little memory, for keyframes that may be matched again much later.
struct PackedView {
  std::vector<std::uint8_t> jpeg;
  Grid grid;              ///< Every third node of the depth's own.
  cv::Mat depth;          ///< Half floats: inverse depth and its deviation, times `depth_unit`.
  double depth_unit = 1;  ///< Keeps those near 1, whatever the unit of length.

  cv::Mat1b Grey() const;
  DepthMap Depth() const;
};

/// `depth` may be empty. `jpeg_quality` is from 0 to 100.
PackedView PackView(const cv::Mat1b& grey, const DepthMap& depth, int jpeg_quality);

}  // namespace flowslam
