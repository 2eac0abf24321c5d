// Recognises pictures that are not one view through one lens. Both take a grey image.
#pragma once

#include <opencv2/core/mat.hpp>

namespace flowslam {

/// Whether the picture is twice as wide as high, and goes on from its right edge into its left.
bool LooksEquirectangular(const cv::Mat1b& grey);

enum class Split { kNone, kSideBySide, kStacked };

/// Whether a seam runs through the middle, with nearly the same view on both sides of it.
Split FindTwoViews(const cv::Mat1b& grey);

}  // namespace flowslam
