// A pose graph of bounded size that stands in for the whole one. Optimising it takes the same time
// however long the run has been. Making it takes one quick pass over the nodes and the loops.
#pragma once

#include "graph/loop_closing.h"

namespace flowslam {

/// The latest loops, an even sample of the others, and those that tie segments together.
std::vector<PoseEdge> SampleLoops(const History& history);

/// The first and the latest node, the ends of the loops, and a few between. One step sums all of
/// those from each to the next.
NodePath SketchPath(const History& history, const std::vector<PoseEdge>& loops);

}  // namespace flowslam
