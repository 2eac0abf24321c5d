#include "graph/pieces.h"

#include <numeric>

namespace flowslam {

bool TiesSegments(const History& history, const PoseEdge& loop) {
  const auto [earlier, later] = std::minmax(loop.first, loop.second);
  const Segment& from = history.SegmentAt(history.SegmentOf(earlier));
  const Segment& to = history.SegmentAt(history.SegmentOf(later));
  // Until the camera has moved, its segment has no scale, so a loop needs none to join it.
  const bool gives_size =
      loop.log_scale_information > 0 || (from.metric && to.metric) || !to.has_depth;
  return gives_size && loop.information.topLeftCorner<3, 3>().trace() > 0;
}

Pieces::Pieces(const History& history, const std::vector<PoseEdge>& loops)
    : earliest_(history.SegmentCount() - kMapSegment) {
  std::iota(earliest_.begin(), earliest_.end(), kMapSegment);
  for (const PoseEdge& loop : loops) {
    if (!TiesSegments(history, loop)) continue;
    Join(history.SegmentOf(loop.first), history.SegmentOf(loop.second));
  }
}

void Pieces::Join(int segment, int other) {
  const auto [earlier, later] = std::minmax({Of(segment), Of(other)});
  if (earlier != later) std::ranges::replace(earliest_, later, earlier);
}

}  // namespace flowslam
