#pragma once

#include "flowslam/toolkit/pose_graph/graph_solver.h"

namespace flowslam::pose_graph {

/// Short loops say nothing of the drift round a long one, which beside them looks false. So the
/// loops that are far longer than those kept so far are judged again, each by what it costs to
/// close. `width` is that of their Cauchy loss and `threshold` the most that a true one is left
/// with, both as chi-squares. Updates the weights, which are 0 or 1, and the poses.
void ReconsiderLongLoops(const PoseGraph& graph, double width, double threshold,
                         std::vector<double>& loop_weights, Poses& poses);

}  // namespace flowslam::pose_graph
