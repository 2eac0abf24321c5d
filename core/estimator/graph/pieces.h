#pragma once

#include "graph/history.h"

namespace flowslam {

/// Whether a loop says where the segment of one end lies beside that of the other, and how large.
bool TiesSegments(const History& history, const PoseEdge& loop);

/// The segments that loops have joined. A piece is named by its earliest segment.
class Pieces {
 public:
  Pieces(const History& history, const std::vector<PoseEdge>& loops);

  int Of(int segment) const { return earliest_[segment - kMapSegment]; }
  void Join(int segment, int other);

 private:
  std::vector<int> earliest_;
};

}  // namespace flowslam
