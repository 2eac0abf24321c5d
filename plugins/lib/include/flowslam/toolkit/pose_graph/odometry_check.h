#pragma once

#include "flowslam/toolkit/pose_graph/graph_solver.h"

namespace flowslam::pose_graph {

/// For each loop, whether it spans so few nodes that the odometry between them, with its own
/// uncertainty, rules it out. `poses` follow the odometry.
std::vector<bool> ContradictOdometry(const PoseGraph& graph, const Poses& poses);

}  // namespace flowslam::pose_graph
