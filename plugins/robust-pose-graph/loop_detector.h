#pragma once

#include <deque>

#include "corner_index.h"
#include "nearby_search.h"

namespace flowslam::pose_graph {

struct DetectorOptions {
  int search_every = 10;
  int min_frame_gap = 50;
  NearbyOptions nearby;
  bool by_appearance = true;
  int max_candidates = 3;
  double min_certain_share = 0.2;
};

/// Seeks candidates near the odometry's pose, and then anywhere by their appearance. Dense flow
/// decides whether one is a loop.
class LoopDetector {
 public:
  explicit LoopDetector(DetectorOptions options) : options_(options) {}

  std::optional<PoseEdge> Add(const LoopRequest& request);

  /// Whether it could find a camera among keyframes that another run has stored.
  bool RecognisesPlaces() const { return options_.by_appearance; }
  const std::deque<StoredKeyframe>& Stored() const { return stored_; }
  /// Starts again, with these keyframes in memory.
  void Remember(std::deque<StoredKeyframe> stored);

 private:
  using Eligible = std::function<bool(const Keyframe& earlier)>;

  bool IsAdrift(const Keyframe& current) const;
  bool MayCloseLoop(const Keyframe& current, const Keyframe& earlier) const;
  std::optional<PoseEdge> SearchNearby(const LoopRequest& request,
                                       const cv::Mat1b& thumbnail) const;
  std::optional<PoseEdge> SearchByAppearance(const LoopRequest& request, const Corners& corners,
                                             const Eligible& is_eligible) const;
  std::optional<PoseEdge> Accept(const KeyframeMatch& match) const;
  void Keep(StoredKeyframe keyframe);

  DetectorOptions options_;
  std::deque<StoredKeyframe> stored_;
  CornerIndex index_;  ///< Its places are those of `stored_`.
  std::optional<int> last_search_;
  int joined_segment_ = -1;  ///< The latest that a loop has tied to another, in scale too.
  bool on_known_ground_ = false;
};

}  // namespace flowslam::pose_graph
