#pragma once

#include "flowslam/dense_matches.h"

namespace flowslam {

/// Where consecutive keyframes see one point.
struct FlowTrack {
  int first_keyframe = 0;
  std::vector<cv::Point2f> pixels;
  cv::Vec3b bgr;
};

/// Follows the most certain matches from keyframe to keyframe, along their flow.
class FlowTracker {
 public:
  /// `matches` lead from `keyframe` to the next. Tracks that did not reach `keyframe` have ended.
  void Follow(int keyframe, const DenseMatches& matches);

  const std::vector<FlowTrack>& Tracks() const { return tracks_; }

 private:
  void StartTracks(int keyframe, const DenseMatches& matches);

  std::vector<FlowTrack> tracks_;
  std::vector<std::size_t> alive_;
};

}  // namespace flowslam
