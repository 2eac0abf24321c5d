#include "core/pipeline/stages.h"
#include "tests/checks.h"

namespace flowslam::testing {

static double WorstError(const std::vector<Similarity>& poses,
                         const std::vector<Eigen::Isometry3d>& truth) {
  double worst = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    worst = std::max(worst, (poses[i].rigid.translation() - truth[i].translation()).norm());
  }
  return worst;
}

TEST_CASE("the robust graph switches off every false loop, and the plain one is ruined by them") {
  const GraphWithTruth circle = MakeCircleGraph(20);
  const GraphResult robust = Stages(LoadConfig("default")).Optimize({circle.graph});
  std::vector<double> expected(10, 1.0);
  expected.resize(30, 0.0);
  CHECK(robust.loop_weights == expected);
  CHECK(WorstError(robust.world_from_node, circle.truth) <
        0.7 * WorstError(circle.graph.world_from_node, circle.truth));
  CHECK(WorstError(Stages(LoadConfig("default", {"loop.robust=false"}))
                       .Optimize({circle.graph})
                       .world_from_node,
                   circle.truth) > 5);
}

TEST_CASE("loops correct a scale that drifts") {
  // The odometry's unit shrinks by 0.3 % a step, without its knowing.
  GraphWithTruth circle = MakeCircleGraph(0);
  PoseGraph& graph = circle.graph;
  const auto unit = [](int node) { return std::pow(0.997, node); };
  for (PoseEdge& edge : graph.odometry) {
    edge.first_from_second.rigid.translation() /= unit(edge.first);
    edge.log_scale_information = 1e4;
    graph.world_from_node[edge.second].rigid =
        graph.world_from_node[edge.first].rigid * edge.first_from_second.rigid;
  }
  for (PoseEdge& loop : graph.loops) {
    loop.first_from_second.scale = unit(loop.second) / unit(loop.first);
    loop.log_scale_information = 1e4;
  }
  const GraphResult result = Stages(LoadConfig("default")).Optimize({graph});
  CHECK(WorstError(graph.world_from_node, circle.truth) > 10);
  CHECK(WorstError(result.world_from_node, circle.truth) < 2);
  CHECK(result.world_from_node[150].scale == doctest::Approx(unit(150)).scale(0).epsilon(0.05));
}

}  // namespace flowslam::testing
