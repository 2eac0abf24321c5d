#pragma once

#include "corners.h"
#include "flowslam/loop_closer.h"
#include "flowslam/packed_view.h"

namespace flowslam::loop_closing {

/// A frame at about an eighth of its size, where SSIM tells revisits from other places best.
cv::Mat1b Thumbnail(const Frame& frame);

/// The mean structural similarity (Wang et al.) of two images of one size, after the shift that
/// aligns them best. Without it, a turn of two degrees would hide a revisit.
double AlignedSsim(const cv::Mat1b& first, const cv::Mat1b& second);

/// A keyframe in about a fifth of the memory: its image as JPEG and its depth thinned.
struct StoredKeyframe {
  Keyframe summary;  ///< All but the image, the mask and the depth.
  cv::Mat1b thumbnail;
  PackedView view;
  Corners corners;                          ///< Those that have a depth.
  std::vector<std::uint8_t> mask_png = {};  ///< Masks are mostly flat, and PNG makes them small.

  Keyframe Restore() const;
};

StoredKeyframe Store(const Keyframe& keyframe, cv::Mat1b thumbnail, Corners corners);

}  // namespace flowslam::loop_closing
