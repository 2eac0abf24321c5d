// SIFT corners (Lowe), which relate two views however far apart, when nothing predicts their flow.
#pragma once

#include <optional>

#include "flowslam/frame.h"
#include "flowslam/geometry.h"

namespace flowslam {

struct CornerSet {
  std::vector<cv::Point2f> pixels;
  cv::Mat1b descriptors;   ///< A row for each. The large and strong ones come first.
  double diagonal_px = 0;  ///< Of the image.
};

CornerSet DetectCorners(const Frame& frame);

/// The homography from the first image to the second that most pairs of alike corners roughly agree
/// with. Dense flow finds the parallax that it leaves.
struct ViewWarp {
  Eigen::Matrix3d second_from_first;
  int agreeing = 0;
};

/// Nothing if too few agree, or if it would mirror or crush the view.
std::optional<ViewWarp> WarpByCorners(const CornerSet& first, const CornerSet& second);

}  // namespace flowslam
