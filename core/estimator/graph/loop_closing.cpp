#include "graph/loop_closing.h"

#include <map>
#include <set>

#include "flowslam/linear_algebra.h"
#include "flowslam/statistics.h"
#include "graph/pieces.h"

namespace flowslam {
namespace {

/// A graph whose nodes are those of the loaded map that its loops reach, and then the path's.
class LoopGraph {
 public:
  LoopGraph(const History& history, const NodePath& path, const std::vector<PoseEdge>& loops)
      : history_(history), loops_(loops) {
    AddMapNodes();
    AddPath(path);
    for (PoseEdge loop : loops) {
      loop.first = IndexOf(loop.first);
      loop.second = IndexOf(loop.second);
      graph_.loops.push_back(loop);
    }
  }

  void AlignSegments();
  GraphResult Optimize(const GraphOptimizer& optimize) const;

 private:
  int IndexOf(int node) const {
    return static_cast<int>(std::ranges::lower_bound(nodes_, node) - nodes_.begin());
  }
  int SegmentOf(int index) const { return history_.SegmentOf(nodes_[index]); }

  void AddMapNodes();
  void AddPath(const NodePath& path);
  Similarity AgreedMove(std::vector<PoseEdge> loops, int segment, bool keep_size) const;
  void Move(const Similarity& move, const std::function<bool(int segment)>& moves);

  const History& history_;
  const std::vector<PoseEdge>& loops_;
  std::vector<int> nodes_;  ///< The history's number of each.
  int map_nodes_ = 0;
  PoseGraph graph_;
};

void LoopGraph::AddMapNodes() {
  std::set<int> reached;
  for (const PoseEdge& loop : loops_) {
    if (ReachesMap(loop)) reached.insert(std::min(loop.first, loop.second));
  }
  nodes_.assign(reached.begin(), reached.end());
  map_nodes_ = static_cast<int>(nodes_.size());
  graph_.fixed_nodes = std::max(1, map_nodes_);
  for (const int node : nodes_) graph_.world_from_node.push_back(history_.PoseOf(node));
  graph_.log_scale_prior_information.resize(nodes_.size(), 0);
}

void LoopGraph::AddPath(const NodePath& path) {
  const auto append = [](auto& list, const auto& more) {
    list.insert(list.end(), more.begin(), more.end());
  };
  append(nodes_, path.nodes);
  append(graph_.world_from_node, path.graph.world_from_node);
  append(graph_.log_scale_prior_information, path.graph.log_scale_prior_information);
  graph_.correlated_edges = path.graph.correlated_edges;
  if (map_nodes_ > 0) {
    // As across a break, a step that says next to nothing keeps the graph in one part.
    constexpr double kAnywhere = 1e3;
    graph_.odometry.push_back({map_nodes_ - 1,
                               map_nodes_,
                               {},
                               InvertSemiDefinite(IsotropicCovariance(kAnywhere, 1)),
                               1 / kUnlinkedVariance});
  }
  for (const PoseEdge& step : path.graph.odometry) {
    graph_.odometry.push_back(Renumbered(step, map_nodes_));
  }
}

/// Each loop implies a transform of `segment`. This returns the one that agrees best with the
/// others.
Similarity LoopGraph::AgreedMove(std::vector<PoseEdge> loops, int segment, bool keep_size) const {
  constexpr std::size_t kMaxTried = 50;
  const auto has_scale = [](const PoseEdge& loop) { return loop.log_scale_information > 0; };
  if (std::ranges::any_of(loops, has_scale)) std::erase_if(loops, std::not_fn(has_scale));
  const std::vector<Similarity>& poses = graph_.world_from_node;
  std::vector<Similarity> from;
  std::vector<Similarity> to;
  for (const PoseEdge& loop : loops) {
    const bool second_moves = SegmentOf(loop.second) == segment;
    from.push_back(poses[second_moves ? loop.second : loop.first]);
    to.push_back(second_moves ? poses[loop.first] * loop.first_from_second
                              : poses[loop.second] * loop.first_from_second.Inverse());
    if (keep_size || !has_scale(loop)) to.back().scale = from.back().scale;
  }
  Similarity best;
  double least_gap = INFINITY;
  for (std::size_t i = 0; i < loops.size(); i += loops.size() / kMaxTried + 1) {
    const Similarity move = to[i] * from[i].Inverse();
    std::vector<double> gaps;
    for (std::size_t j = 0; j < loops.size(); ++j) {
      gaps.push_back((move * from[j].rigid.translation() - to[j].rigid.translation()).norm());
    }
    if (const double gap = Median(gaps); gap < least_gap) {
      best = move;
      least_gap = gap;
    }
  }
  return best;
}

void LoopGraph::Move(const Similarity& move, const std::function<bool(int segment)>& moves) {
  for (int index = 0; index < std::ssize(nodes_); ++index) {
    Similarity& pose = graph_.world_from_node[index];
    if (moves(SegmentOf(index))) pose = move * pose;
  }
}

void LoopGraph::AlignSegments() {
  std::map<std::pair<int, int>, std::vector<PoseEdge>> between;  // A later segment, an earlier one.
  for (std::size_t i = 0; i < loops_.size(); ++i) {
    const PoseEdge& loop = graph_.loops[i];
    const auto [earlier, later] = std::minmax({SegmentOf(loop.first), SegmentOf(loop.second)});
    if (earlier != later && TiesSegments(history_, loops_[i])) {
      between[{later, earlier}].push_back(loop);
    }
  }
  Pieces pieces(history_, {});
  const auto is_metric = [&](int piece) {
    if (piece == kMapSegment) return history_.SegmentAt(piece).metric;
    for (int segment = piece; segment < history_.SegmentCount(); ++segment) {
      if (pieces.Of(segment) == piece && history_.SegmentAt(segment).metric) return true;
    }
    return false;
  };
  for (const auto& [segments, loops] : between) {
    const int later = segments.first;
    const int earlier = segments.second;
    const int stays = std::min(pieces.Of(earlier), pieces.Of(later));
    const int goes = std::max(pieces.Of(earlier), pieces.Of(later));
    if (stays == goes) continue;
    // Segments that have not been aligned yet are chained to the later one, and move with it.
    const auto in_piece = [&](int piece) {
      return [&, piece](int segment) { return pieces.Of(std::min(segment, later)) == piece; };
    };
    const Similarity move = AgreedMove(loops, pieces.Of(later) == goes ? later : earlier,
                                       is_metric(stays) && is_metric(goes));
    const bool brings_metres = is_metric(goes) && stays != kMapSegment;
    Move(move, in_piece(goes));
    pieces.Join(earlier, later);
    if (brings_metres) Move({.scale = 1 / move.scale}, in_piece(stays));
  }
  for (PoseEdge& step : graph_.odometry) {
    if (SegmentOf(step.first) != SegmentOf(step.second))
      step = AsPosed(step, graph_.world_from_node);
  }
  // Metric cues say nothing of the unit of a map that has none.
  if (map_nodes_ > 0 && !is_metric(kMapSegment)) graph_.log_scale_prior_information.clear();
}

/// The optimiser gets a graph in which every node's unit is the world's.
GraphResult LoopGraph::Optimize(const GraphOptimizer& optimize) const {
  const std::vector<Similarity>& start = graph_.world_from_node;
  PoseGraph graph = graph_;
  for (auto* edges : {&graph.odometry, &graph.loops}) {
    for (PoseEdge& edge : *edges) {
      edge = InUnits(edge, start[edge.first].scale, start[edge.second].scale);
    }
  }
  for (Similarity& pose : graph.world_from_node) pose.scale = 1;

  GraphResult result = optimize(graph);
  std::vector<Similarity>& poses = result.world_from_node;
  if (poses.empty()) return {};
  for (std::size_t i = 0; i < poses.size(); ++i) poses[i].scale *= start[i].scale;
  poses.erase(poses.begin(), poses.begin() + map_nodes_);
  return result;
}

/// No odometry checks a loop between two segments. But a loop that was switched off, and would have
/// put the camera somewhere else entirely, shows that places look alike. If there are many of
/// those, between the two segments or within the earlier one, the rest are no better.
std::vector<bool> AmbiguousLoops(const History& history, const NodePath& path,
                                 const std::vector<PoseEdge>& loops, const GraphResult& result) {
  constexpr double kElsewhereRad = 0.5;
  constexpr int kKeptForEachRival = 3;
  const auto pose_of = [&](int node) {
    return node < 0 ? history.PoseOf(node)
                    : result.world_from_node[std::ranges::lower_bound(path.nodes, node) -
                                             path.nodes.begin()];
  };
  const auto segments_of = [&](const PoseEdge& loop) -> std::pair<int, int> {
    return std::minmax({history.SegmentOf(loop.first), history.SegmentOf(loop.second)});
  };
  std::map<std::pair<int, int>, int> kept;
  std::map<std::pair<int, int>, int> rivals;
  for (std::size_t i = 0; i < loops.size(); ++i) {
    const PoseEdge& loop = loops[i];
    const auto [earlier, later] = std::minmax(loop.first, loop.second);
    const Similarity by_loop = pose_of(earlier) * loop.EarlierFromLater();
    const bool elsewhere = ViewChangeRad((pose_of(later).Inverse() * by_loop).rigid,
                                         history.Nodes()[later].inverse_depth) > kElsewhereRad;
    if (result.loop_weights[i] > 0.5) {
      ++kept[segments_of(loop)];
    } else if (elsewhere) {
      ++rivals[segments_of(loop)];
    }
  }
  std::vector<bool> ambiguous;
  for (std::size_t i = 0; i < loops.size(); ++i) {
    const std::pair<int, int> segments = segments_of(loops[i]);
    const int against = rivals[segments] + rivals[{segments.first, segments.first}];
    ambiguous.push_back(segments.first != segments.second &&
                        kept[segments] < kKeptForEachRival * against);
  }
  return ambiguous;
}

}  // namespace

GraphResult CloseLoops(const History& history, const NodePath& path,
                       const std::vector<PoseEdge>& loops, const GraphOptimizer& optimize) {
  const auto close = [&](const std::vector<PoseEdge>& used) {
    LoopGraph graph(history, path, used);
    graph.AlignSegments();
    return graph.Optimize(optimize);
  };
  GraphResult result = close(loops);
  if (result.world_from_node.empty()) return result;
  const std::vector<bool> ambiguous = AmbiguousLoops(history, path, loops, result);
  if (std::ranges::count(ambiguous, true) == 0) return result;

  std::vector<PoseEdge> others;
  for (std::size_t i = 0; i < loops.size(); ++i) {
    if (!ambiguous[i]) others.push_back(loops[i]);
  }
  result = close(others);
  for (std::size_t i = 0; i < loops.size() && !result.world_from_node.empty(); ++i) {
    if (ambiguous[i])
      result.loop_weights.insert(result.loop_weights.begin() + static_cast<int>(i), 0);
  }
  return result;
}

std::vector<PoseEdge> KeptLoops(const std::vector<PoseEdge>& loops,
                                const std::vector<double>& weights) {
  std::vector<PoseEdge> kept;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] > 0.5) kept.push_back(loops[i]);
  }
  return kept;
}

PoseEdge AsPosed(PoseEdge edge, const std::vector<Similarity>& world_from_node) {
  edge.first_from_second = world_from_node[edge.first].Inverse() * world_from_node[edge.second];
  return edge;
}

}  // namespace flowslam
