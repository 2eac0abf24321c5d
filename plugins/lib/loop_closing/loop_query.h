#pragma once

#include "nearby_search.h"

namespace flowslam::loop_closing {

/// One keyframe's search for a loop. It describes the keyframe only as far as that is asked for,
/// and lets dense flow decide whether a candidate is a loop.
class LoopQuery {
 public:
  LoopQuery(const LoopRequest& request, double min_certain_share, bool with_corners)
      : request_(request), min_certain_share_(min_certain_share), with_corners_(with_corners) {}

  const Keyframe& Current() const { return request_.keyframe; }
  const cv::Mat1b& ItsThumbnail();
  const Corners& ItsCorners();

  /// The odometry gives the first guess of the motion.
  std::optional<PoseEdge> VerifyFromOdometry(const StoredKeyframe& candidate);
  /// Corners give the first guess. Dense flow takes far longer than they do, so it checks only the
  /// candidate on which most of them agree.
  std::optional<PoseEdge> VerifyFromCorners(const Candidates& candidates);
  /// Whether any place has matched, or nearly so.
  bool CameClose() const { return came_close_; }

 private:
  std::optional<PoseEdge> Accept(const KeyframeMatch& match);

  const LoopRequest& request_;
  double min_certain_share_;
  bool with_corners_;
  cv::Mat1b thumbnail_;
  std::optional<Corners> corners_;
  bool came_close_ = false;
};

}  // namespace flowslam::loop_closing
