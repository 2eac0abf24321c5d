#pragma once

#include "flowslam/loop_closer.h"

namespace flowslam::pose_graph {

/// A frame at about an eighth of its size, where SSIM tells revisits from other places best.
cv::Mat1b Thumbnail(const Frame& frame);

/// The mean structural similarity (Wang et al.) of two images of one size, after the shift that
/// aligns them best. Without it, a turn of two degrees would hide a revisit.
double AlignedSsim(const cv::Mat1b& first, const cv::Mat1b& second);

/// A keyframe in about a fifth of the memory: its image as JPEG and its depth thinned.
class StoredKeyframe {
 public:
  StoredKeyframe(const Keyframe& keyframe, cv::Mat1b thumbnail);

  /// All but the image and the depth.
  const Keyframe& Summary() const { return summary_; }
  const cv::Mat1b& Thumb() const { return thumbnail_; }
  Keyframe Restore() const;

 private:
  Keyframe summary_;
  cv::Mat1b thumbnail_;
  std::vector<uchar> jpeg_;
  Grid depth_grid_;
  cv::Mat depth_;  ///< Half floats: inverse depth and its deviation, times `depth_unit_`.
  double depth_unit_ = 1;
};

}  // namespace flowslam::pose_graph
