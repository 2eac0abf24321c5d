#pragma once

#include "graph/loop_closing.h"

namespace flowslam {

/// Where the loops so far put the latest keyframe.
class LiveCorrection {
 public:
  /// Call it after each keyframe. It has work only if there is a new loop or a new segment.
  void Update(const History& history, const GraphOptimizer& optimize);

  /// The correction from the frame in which the history chains its nodes to the map's frame.
  const Similarity& MapFromWorld() const { return map_from_world_; }
  /// Whether loops tie the latest keyframe to the loaded map, or with no map to the first segment.
  bool IsPlacedInMap() const { return placed_; }

  /// As `revisit` in Keyframe, for the latest node.
  bool IsRevisit(const History& history) const;

 private:
  Similarity map_from_world_;
  bool placed_ = false;
  std::optional<PoseEdge> latest_loop_;  ///< Of those that were kept, and give a scale.
  /// What the last update went by: the loops, the segments, and whether the latest had depth.
  std::tuple<std::size_t, int, bool> updated_at_;
};

}  // namespace flowslam
