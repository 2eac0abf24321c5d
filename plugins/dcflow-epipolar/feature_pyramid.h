#pragma once

#include "flowslam/frame.h"
#include "kernels/feature_map.h"
#include "network.h"

namespace flowslam::dcflow {

/// DCFlow matches at a third of the image's size.
inline constexpr int kSmallestCellPx = 3;

/// The finest cell that a grid needs: the largest of which two or more fit exactly between its
/// nodes. Features take time in proportion to the cells, and alignment gives the precision.
int CellPxFor(int grid_stride_px);

struct FeatureLevel {
  int cell_px = kSmallestCellPx;  ///< Doubles from one level to the next.
  cv::Mat1b grey;
  FeatureMap features;
};

/// The finest level comes first.
using FeaturePyramid = std::vector<FeatureLevel>;

FeaturePyramid ComputeFeatures(const Network& network, const Frame& frame, int cell_px);

}  // namespace flowslam::dcflow
