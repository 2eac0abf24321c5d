#pragma once

#include "flowslam/loop_closer.h"
#include "graph/history.h"

namespace flowslam {

/// Some of a run's nodes, from the first on, with the steps between them.
struct NodePath {
  std::vector<int> nodes;  ///< In rising order.
  PoseGraph graph;         ///< Numbers them from 0, in their own units. It has no loops.
};

using GraphOptimizer = std::function<GraphResult(const PoseGraph&)>;

/// The path's poses, and the loops' weights, once the loops are closed. The loops are numbered as
/// in the history, and those to the loaded map bring the path into its frame. Each segment is first
/// moved to where its loops put it, so that the optimiser has only drift to mend. The result is
/// empty if the optimiser's is.
GraphResult CloseLoops(const History& history, const NodePath& path,
                       const std::vector<PoseEdge>& loops, const GraphOptimizer& optimize);

/// Those of the loops that the optimiser has not switched off.
std::vector<PoseEdge> KeptLoops(const std::vector<PoseEdge>& loops,
                                const std::vector<double>& weights);

/// The edge, with its measurement replaced by the relative pose that its two nodes now have.
PoseEdge AsPosed(PoseEdge edge, const std::vector<Similarity>& world_from_node);

}  // namespace flowslam
