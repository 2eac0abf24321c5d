#pragma once

#include <deque>
#include <map>

#include "calls/stages.h"
#include "flowslam/packed_view.h"
#include "flowslam/prepared_frame.h"
#include "flowslam/refiner.h"

namespace flowslam {

/// The images and depths behind a Refiner's MatchService. The latest few are kept as they are, and
/// the others compressed.
class KeyframeStore {
 public:
  KeyframeStore(const Camera& camera, const Grid& grid, Stages& stages)
      : camera_(camera), grid_(grid), stages_(stages) {}

  void Add(int node, const PreparedFrame& frame, const DepthMap& depth);
  /// Does nothing for a keyframe that is no longer among the latest.
  void ImproveDepth(int node, const DepthMap& depth);
  void Forget(int node);

  MatchService Service() {
    return [this](const MatchQuery& query) { return Match(query); };
  }

 private:
  struct Entry {
    PreparedFrame frame;
    DepthMap depth;
  };
  struct PackedEntry {
    Frame frame;  ///< Without its image.
    PackedView view;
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
  std::map<int, Entry> latest_;
  std::map<int, PackedEntry> packed_;
  std::deque<UnpackedEntry> unpacked_;  ///< Those that were last asked for.
};

}  // namespace flowslam
