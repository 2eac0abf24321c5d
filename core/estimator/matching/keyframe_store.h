#pragma once

#include <deque>
#include <map>
#include <set>

#include "calls/stages.h"
#include "flowslam/prepared_frame.h"
#include "flowslam/refiner.h"
#include "matching/packed_frame.h"

namespace flowslam {

/// The images and depths behind a Refiner's MatchService. The latest few are kept as they are, and
/// the others compressed.
class KeyframeStore {
 public:
  /// With `keeps_places`, any of the latest keyframes can still be made a place.
  KeyframeStore(const Camera& camera, const Grid& grid, Stages& stages, bool keeps_places)
      : camera_(camera), grid_(grid), stages_(stages), keeps_places_(keeps_places) {}

  void Add(int node, const PreparedFrame& frame, const DepthMap& depth);
  /// Does nothing for a keyframe that is no longer among the latest.
  void ImproveDepth(int node, const DepthMap& depth);
  /// The Refiner will not ask for it again.
  void Forget(int node);
  /// Keeps one of the latest keyframes as a place, whatever the Refiner forgets.
  void KeepAsPlace(int node);
  void DropPlacesAfter(int node) { places_.erase(places_.upper_bound(node), places_.end()); }

  const std::set<int>& Places() const { return places_; }
  /// The image and the depth of a place.
  std::pair<Frame, DepthMap> PlaceAt(int node) const;

  MatchService Service() {
    return [this](const MatchQuery& query) { return Match(query); };
  }

 private:
  struct Entry {
    PreparedFrame frame;
    DepthMap depth;
  };
  struct UnpackedEntry {
    int node = 0;
    bool guided = false;
    Entry entry;
  };

  DenseMatches Match(const MatchQuery& query);
  Entry Fetch(int node, bool guided);

  const Camera camera_;
  const Grid grid_;
  Stages& stages_;
  const bool keeps_places_;
  std::set<int> places_;
  std::vector<bool> forgotten_;  ///< For each node.
  std::map<int, Entry> latest_;
  std::map<int, PackedFrame> packed_;
  std::deque<UnpackedEntry> unpacked_;  ///< Those that were last asked for.
};

}  // namespace flowslam
