#include "core/run/graph_file.h"

#include "core/pipeline/stages.h"

namespace flowslam {
namespace {

double TotalChiSquare(const PoseGraph& graph) {
  double total = 0;
  for (const auto* edges : {&graph.odometry, &graph.loops}) {
    for (const PoseEdge& edge : *edges) total += G2oChiSquare(edge, graph.world_from_node);
  }
  return total;
}

}  // namespace

OptimisedGraph OptimizeGraph(const Config& config, const G2oGraph& file) {
  Stages stages(config);
  const GraphResult result = stages.Optimize({file.graph, {}, stages.Seed(0)});
  OptimisedGraph optimised{file, result.loop_weights, TotalChiSquare(file.graph)};
  PoseGraph& graph = optimised.file.graph;
  const int anchor = file.fixed.empty() ? 0 : file.fixed.front();
  const Eigen::Isometry3d back =
      file.graph.world_from_node[anchor].rigid * result.world_from_node[anchor].rigid.inverse();
  for (std::size_t i = 0; i < graph.world_from_node.size(); ++i) {
    graph.world_from_node[i].rigid = back * result.world_from_node[i].rigid;
  }
  graph.loops.clear();
  for (std::size_t i = 0; i < file.graph.loops.size(); ++i) {
    if (result.loop_weights[i] > 0.5) graph.loops.push_back(file.graph.loops[i]);
  }
  optimised.final_chi_square = TotalChiSquare(graph);
  return optimised;
}

}  // namespace flowslam
