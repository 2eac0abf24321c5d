#pragma once

#include "flowslam/frame.h"
#include "kernels/feature_map.h"
#include "network.h"

namespace flowslam::dcflow {

/// DCFlow matches at a third of the image's size.
inline constexpr int kCellPx = 3;

struct FeatureLevel {
  int cell_px = kCellPx;  ///< Doubles from one level to the next.
  cv::Mat1b grey;
  FeatureMap features;
};

/// The finest level comes first.
using FeaturePyramid = std::vector<FeatureLevel>;

FeaturePyramid ComputeFeatures(const Network& network, const Frame& frame);

}  // namespace flowslam::dcflow
