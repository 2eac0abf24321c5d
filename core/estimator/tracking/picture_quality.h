// What can be told of a picture by itself.
#pragma once

#include "flowslam/depth_map.h"
#include "flowslam/frame.h"

namespace flowslam {

/// Whether a node's depth is good enough to predict and to pose a frame by.
inline bool HasDepthAt(const DepthMap& depth, cv::Point node) {
  constexpr float kMaxDepthSigma = 0.3F;
  return !depth.Empty() && depth.Within(node.x, node.y, kMaxDepthSigma);
}

/// The energy of fine gradients over that of coarse ones, in the worse direction. Blur lowers it,
/// and the exposure does not change it.
double Sharpness(const cv::Mat1b& grey);

/// From each of about `tiles` tiles, the node with the most texture, preferring those with a depth.
/// Any run of them is spread over the image. `depth` may be empty.
std::vector<cv::Point> NodesToTrack(const Frame& frame, const DepthMap& depth, const Grid& grid,
                                    int tiles);

}  // namespace flowslam
