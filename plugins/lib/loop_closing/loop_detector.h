#pragma once

#include <deque>

#include "corner_index.h"
#include "nearby_search.h"

namespace flowslam::loop_closing {

/// Seeks candidates near the odometry's pose, and then anywhere by their appearance. Dense flow
/// decides whether one is a loop.
class LoopDetector {
 public:
  /// A `recogniser` that is not null takes the place of both searches.
  LoopDetector(const LoopOptions& options, const SearchOptions& search, PlaceRecogniser* recogniser)
      : options_(options), search_(search), recogniser_(recogniser) {}

  std::optional<PoseEdge> Add(const LoopRequest& request);

  /// Whether it could find a camera among keyframes that another run has stored.
  bool RecognisesPlaces() const { return search_.by_appearance; }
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
  Candidates Recognised(const Keyframe& current, const Eligible& is_eligible) const;
  Candidates WithAlikeCorners(const Corners& corners, const Eligible& is_eligible) const;
  std::optional<PoseEdge> Accept(const KeyframeMatch& match) const;
  void Keep(StoredKeyframe keyframe);

  LoopOptions options_;
  SearchOptions search_;
  PlaceRecogniser* recogniser_;
  std::deque<StoredKeyframe> stored_;
  CornerIndex index_;  ///< Its places are those of `stored_`.
  std::optional<int> last_search_;
  int joined_segment_ = -1;  ///< The latest that a loop has tied to another, in scale too.
  bool on_known_ground_ = false;
};

}  // namespace flowslam::loop_closing
