#pragma once

#include <deque>
#include <memory>

#include "loop_query.h"

namespace flowslam::loop_closing {

using Places = std::deque<StoredKeyframe>;
using Eligible = std::function<bool(const Keyframe& earlier)>;

/// A way to find the place where a keyframe is, among those that have been stored.
class PlaceSearch {
 public:
  virtual ~PlaceSearch() = default;

  /// `keyframe` has just been stored as `place`, after all the others.
  virtual void Add(const StoredKeyframe& place, const Keyframe& keyframe) = 0;
  /// These take the place of all that were added.
  virtual void Load(const Places& places) = 0;

  /// Whether FindByAppearance can find anything.
  virtual bool RecognisesPlaces() const = 0;
  /// With no help from the odometry.
  virtual std::optional<PoseEdge> FindByAppearance(LoopQuery& query, const Places& places,
                                                   const Eligible& is_eligible) = 0;
  /// By any means.
  virtual std::optional<PoseEdge> Find(LoopQuery& query, const Places& places,
                                       const Eligible& is_eligible) = 0;
};

/// Near the odometry's pose, and then anywhere by an index of corners. It tries `count` places.
std::unique_ptr<PlaceSearch> MakeStandardSearch(const SearchOptions& options, int count);
/// Tries the first `count` places that a plugin proposes.
std::unique_ptr<PlaceSearch> MakeSearchBy(PlaceRecogniser& recogniser, int count);

}  // namespace flowslam::loop_closing
