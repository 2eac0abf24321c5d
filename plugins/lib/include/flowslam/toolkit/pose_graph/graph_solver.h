#pragma once

#include "flowslam/pose_graph.h"

namespace flowslam::pose_graph {

using Poses = std::vector<Similarity>;

/// The squared Mahalanobis error of an edge.
double ChiSquare(const PoseEdge& edge, const Poses& poses);

/// Least squares by Ceres from `poses`. A loop's information is multiplied by its weight.
Poses SolveNonlinear(const PoseGraph& graph, const std::vector<double>& loop_weights, Poses poses,
                     int max_iterations);

/// A start that needs no guess: three linear solves, for scales, rotations and positions.
Poses SolveLinear(const PoseGraph& graph, const std::vector<double>& loop_weights);

/// Calls `visit(edge, weight)` for the odometry and for each loop that is switched on.
template <typename Visit>
void ForEachEdge(const PoseGraph& graph, const std::vector<double>& loop_weights, Visit visit) {
  for (const PoseEdge& edge : graph.odometry) visit(edge, 1.0);
  for (std::size_t i = 0; i < graph.loops.size(); ++i) {
    if (loop_weights[i] > 0) visit(graph.loops[i], loop_weights[i]);
  }
}

inline bool ScalesAreFree(const PoseGraph& graph) {
  return std::any_of(graph.odometry.begin(), graph.odometry.end(),
                     [](const PoseEdge& edge) { return edge.log_scale_information > 0; });
}

}  // namespace flowslam::pose_graph
