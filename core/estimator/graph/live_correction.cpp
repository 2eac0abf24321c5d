#include "graph/live_correction.h"

#include "graph/graph_sketch.h"
#include "graph/pieces.h"

namespace flowslam {

void LiveCorrection::Update(const History& history, const GraphOptimizer& optimize) {
  const Node& latest = history.Nodes().back();
  const std::tuple now(history.Loops().size(), history.SegmentCount(),
                       history.SegmentAt(latest.segment).has_depth);
  if (now == updated_at_) return;
  updated_at_ = now;

  const std::vector<PoseEdge> loops = SampleLoops(history);
  const GraphResult result = loops.empty()
                                 ? GraphResult()
                                 : CloseLoops(history, SketchPath(history, loops), loops, optimize);
  if (!result.world_from_node.empty()) {
    map_from_world_ = result.world_from_node.back() * latest.world_from_node.Inverse();
  }
  const std::vector<PoseEdge> kept = KeptLoops(loops, result.loop_weights);
  placed_ = Pieces(history, kept).Of(latest.segment) == (history.LoadedMap() ? kMapSegment : 0);
  latest_loop_.reset();
  for (const PoseEdge& loop : kept) {
    if (loop.log_scale_information > 0) latest_loop_ = loop;
  }
}

bool LiveCorrection::IsRevisit(const History& history) const {
  // In keyframes: how far from its two ends a loop still tells where they lie beside each other.
  constexpr int kReach = 40;
  // Nearer keyframes belong to the same visit.
  constexpr int kMinAge = 100;
  if (!latest_loop_) return false;
  const PoseEdge& loop = *latest_loop_;
  const auto [earlier, later] = std::minmax(loop.first, loop.second);
  const int latest = static_cast<int>(history.Nodes().size()) - 1;
  const Node& node = history.Nodes().back();
  if (latest - later > kReach || node.segment != history.SegmentOf(later) ||
      node.inverse_depth == 0) {
    return false;
  }
  const Similarity latest_from_world = (history.PoseOf(earlier) * loop.EarlierFromLater() *
                                        history.PoseOf(later).Inverse() * node.world_from_node)
                                           .Inverse();
  for (int other = earlier - kReach; other <= earlier + kReach; ++other) {
    if (!history.Has(other) || history.SegmentOf(other) != history.SegmentOf(earlier)) continue;
    if (other >= 0 && (latest - other < kMinAge || history.Nodes()[other].revisit)) continue;
    const Similarity latest_from_other = latest_from_world * history.PoseOf(other);
    if (ViewChangeRad(latest_from_other.rigid, node.inverse_depth) < kSameViewRad) return true;
  }
  return false;
}

}  // namespace flowslam
