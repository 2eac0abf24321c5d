#include <ceres/problem.h>
#include <ceres/solver.h>

#include "flowslam/toolkit/pose_graph/ceres_costs.h"
#include "flowslam/toolkit/pose_graph/graph_solver.h"

namespace flowslam::pose_graph {
namespace {

template <int kSize>
Poses Solve(const PoseGraph& graph, const std::vector<double>& loop_weights, Poses poses,
            int max_iterations) {
  std::vector<Vector7d> changes(poses.size(), Vector7d::Zero());
  const NodeBlocks nodes{poses, changes};
  ceres::Problem problem;
  for (int node = 0; node < graph.fixed_nodes && graph.position_priors.empty(); ++node) {
    problem.AddParameterBlock(changes[node].data(), kSize);
    problem.SetParameterBlockConstant(changes[node].data());
  }
  AddPositionPriors(graph.position_priors, nodes, problem);
  ForEachEdge(graph, loop_weights, [&](const PoseEdge& edge, double weight) {
    problem.AddResidualBlock(new EdgeCost<kSize>(edge, weight, poses), nullptr,
                             changes[edge.first].data(), changes[edge.second].data());
  });
  for (std::size_t i = 0; kSize == 7 && i < graph.log_scale_prior_information.size(); ++i) {
    problem.AddResidualBlock(
        new ScalePriorCost(graph.log_scale_prior_information[i],
                           std::log(poses[i].scale / graph.world_from_node[i].scale)),
        nullptr, changes[i].data());
  }
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
  options.max_num_iterations = max_iterations;
  // A long chain bends far for little cost, which damping would mistake for convergence.
  options.initial_trust_region_radius = 1e12;
  options.use_nonmonotonic_steps = true;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  return nodes.Poses();
}

}  // namespace

double ChiSquare(const PoseEdge& edge, const Poses& poses) {
  const Vector7d error = EdgeError(edge, poses[edge.first], poses[edge.second]);
  return error.head<6>().dot(edge.information * error.head<6>()) +
         edge.log_scale_information * error[6] * error[6];
}

Poses SolveNonlinear(const PoseGraph& graph, const std::vector<double>& loop_weights, Poses poses,
                     int max_iterations) {
  const bool with_scales = ScalesAreFree(graph) || !graph.position_priors.empty();
  return (with_scales ? Solve<7> : Solve<6>)(graph, loop_weights, std::move(poses), max_iterations);
}

}  // namespace flowslam::pose_graph
