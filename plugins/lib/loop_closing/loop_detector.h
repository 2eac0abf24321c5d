#pragma once

#include "place_search.h"

namespace flowslam::loop_closing {

/// Decides when loops are sought, among which places, and which keyframes become places.
class LoopDetector {
 public:
  LoopDetector(const LoopOptions& options, std::unique_ptr<PlaceSearch> search)
      : options_(options), search_(std::move(search)) {}

  std::optional<PoseEdge> Add(const LoopRequest& request);

  /// Seeks a lost frame among all places, and stores nothing.
  std::optional<PoseEdge> Locate(const LoopRequest& request) const;

  /// Whether it could find a camera among keyframes that another run has stored.
  bool RecognisesPlaces() const { return search_->RecognisesPlaces(); }
  const Places& Stored() const { return stored_; }
  /// Starts again, with these keyframes in memory.
  void Remember(Places stored);

 private:
  struct Search {
    int frame = 0;
    Eigen::Matrix3d orientation;
  };

  bool SearchIsDue(const Keyframe& current) const;
  bool FitsElsewhereToo(LoopQuery& query, const PoseEdge& loop) const;
  bool IsAdrift(const Keyframe& current) const;
  bool IsNewPlace(const Keyframe& current) const;

  LoopOptions options_;
  std::unique_ptr<PlaceSearch> search_;
  Places stored_;
  std::optional<Search> last_search_;
  int joined_segment_ = -1;  ///< The latest that a loop has tied to another, in scale too.
  bool on_known_ground_ = false;
};

}  // namespace flowslam::loop_closing
