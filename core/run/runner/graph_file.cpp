#include "runner/graph_file.h"

#include "calls/stages.h"
#include "contracts/loop.h"
#include "flowslam/graph_file.h"
#include "flowslam/write_file.h"

namespace flowslam {
namespace {

double TotalChiSquare(const PoseGraph& graph) {
  double total = 0;
  for (const auto* edges : {&graph.odometry, &graph.loops}) {
    for (const PoseEdge& edge : *edges) total += G2oChiSquare(edge, graph.world_from_node);
  }
  return total;
}

/// A plugin holds only the first node still. So the fixed ones are tied to each other, by edges far
/// stiffer than any of the file's.
PoseGraph WithFixedNodesTied(const G2oGraph& file) {
  constexpr double kStiffer = 1e6;
  PoseGraph graph = file.graph;
  double stiffest = 0;
  for (const auto* edges : {&graph.odometry, &graph.loops}) {
    for (const PoseEdge& edge : *edges) stiffest = std::max(stiffest, edge.information.maxCoeff());
  }
  std::vector<PoseEdge> ties;
  for (const int node : file.fixed) {
    const int anchor = file.fixed.front();
    if (node == anchor) continue;
    const auto& poses = graph.world_from_node;
    ties.push_back({anchor,
                    node,
                    {poses[anchor].rigid.inverse() * poses[node].rigid, 1},
                    kStiffer * stiffest * Matrix6d::Identity(),
                    0});
  }
  graph.odometry.insert(graph.odometry.begin(), ties.begin(), ties.end());
  return graph;
}

}  // namespace

OptimisedGraph OptimizeGraph(const Config& config, const G2oGraph& file) {
  Stages stages(config);
  const GraphResult result =
      checked::Optimize(stages, {WithFixedNodesTied(file), {}, stages.Seed(0)});
  OptimisedGraph optimised{file, result.loop_weights, TotalChiSquare(file.graph)};
  PoseGraph& graph = optimised.file.graph;
  const int anchor = file.fixed.empty() ? 0 : file.fixed.front();
  const Eigen::Isometry3d back =
      file.graph.world_from_node[anchor].rigid * result.world_from_node[anchor].rigid.inverse();
  for (std::size_t i = 0; i < graph.world_from_node.size(); ++i) {
    graph.world_from_node[i].rigid = back * result.world_from_node[i].rigid;
  }
  for (const int node : file.fixed) graph.world_from_node[node] = file.graph.world_from_node[node];
  graph.loops.clear();
  for (std::size_t i = 0; i < file.graph.loops.size(); ++i) {
    if (result.loop_weights[i] > 0.5) graph.loops.push_back(file.graph.loops[i]);
  }
  optimised.final_chi_square = TotalChiSquare(graph);
  return optimised;
}

GraphSummary OptimizeGraphFile(const Config& config, const std::filesystem::path& in,
                               const std::filesystem::path& out) {
  const OptimisedGraph result = OptimizeGraph(config, ParseG2o(SplitRows(ReadText(in), in), in));
  WriteFile(out, FormatG2o(result.file));
  const PoseGraph& graph = result.file.graph;
  return {static_cast<int>(graph.world_from_node.size()), static_cast<int>(graph.loops.size()),
          static_cast<int>(result.loop_weights.size() - graph.loops.size()),
          result.initial_chi_square, result.final_chi_square};
}

}  // namespace flowslam
