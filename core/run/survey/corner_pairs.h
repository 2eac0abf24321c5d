#pragma once

#include "flowslam/frame.h"

namespace flowslam {

/// The same corners in two frames.
struct CornerPair {
  std::vector<cv::Point2f> first;
  std::vector<cv::Point2f> second;
};

/// Follows corners through the frames, and pairs some of the frames with the furthest that still
/// shares many of them. `mask` may have any size, or be empty.
std::vector<CornerPair> PairByCorners(const std::vector<Frame>& frames, const cv::Mat1b& mask);

}  // namespace flowslam
