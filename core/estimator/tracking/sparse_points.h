#pragma once

#include "flowslam/dense_matches.h"
#include "flowslam/depth_map.h"

namespace flowslam {

/// The few nodes of a keyframe at which the frames before the next keyframe are matched. Those
/// frames only need a pose, which PnP gets from a few hundred points with a known depth.
class SparsePoints {
 public:
  SparsePoints() = default;
  /// From each of about `tiles` tiles, the node with the most certain depth. There are none if
  /// the depth covers too little of the view.
  SparsePoints(const DepthMap& depth, int tiles);

  int Count() const { return static_cast<int>(nodes_.size()); }
  /// As `wanted` in FlowRequest.
  const cv::Mat1b& Wanted() const { return wanted_; }

  std::vector<Match> ValidMatches(const DenseMatches& matches) const;

  /// What ParallaxPx would measure after a motion, if the depth is right.
  double PredictParallaxPx(const Camera& camera, const Eigen::Isometry3d& second_from_first) const;

 private:
  DepthMap depth_;
  std::vector<cv::Point> nodes_;  ///< Shuffled, so that any run of them is spread over the image.
  cv::Mat1b wanted_;
};

/// Compares how far rotation and parallax have moved the image over about the last five keyframes.
class RecentSteps {
 public:
  /// `inverse_depth` is the scene's median.
  void Add(const Eigen::Isometry3d& step, double inverse_depth);

  /// They do not at the start, while the depth and the ground are still being found. Nor do they if
  /// the camera mostly turns, since the depth is then rough and soon leaves the view.
  bool AllowSparseFrames() const;

 private:
  int keyframes_ = 0;
  double turn_rad_ = 0;
  double parallax_rad_ = 0;
};

}  // namespace flowslam
