#pragma once

#include "flowslam/loop_closer.h"

namespace flowslam::pose_graph {

/// Least squares that trusts every loop.
GraphResult OptimizePlain(const PoseGraph& graph);

/// Expectation-maximisation with Cauchy weights on the loops, then least squares on those kept.
GraphResult OptimizeRobust(const PoseGraph& graph);

}  // namespace flowslam::pose_graph
