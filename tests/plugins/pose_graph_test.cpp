#include "contracts/loop.h"
#include "flowslam/toolkit/pose_graph/edge_error.h"
#include "matching/loop_matcher.h"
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

static GraphResult Optimized(const PoseGraph& graph, const Words& overrides = {}) {
  Stages stages(LoadConfig("default", overrides));
  return checked::Optimize(stages, {graph});
}

TEST_CASE("the robust graph switches off every false loop, and the plain one is ruined by them") {
  const GraphWithTruth circle = MakeCircleGraph(20);
  const GraphResult robust = Optimized(circle.graph);
  std::vector<double> expected(10, 1.0);
  expected.resize(30, 0.0);
  CHECK(robust.loop_weights == expected);
  CHECK(WorstError(robust.world_from_node, circle.truth) <
        0.7 * WorstError(circle.graph.world_from_node, circle.truth));
  CHECK(WorstError(Optimized(circle.graph, {"loop.robust=false"}).world_from_node, circle.truth) >
        5);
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
  const GraphResult result = Optimized(graph);
  CHECK(WorstError(graph.world_from_node, circle.truth) > 10);
  CHECK(WorstError(result.world_from_node, circle.truth) < 2);
  CHECK(result.world_from_node[150].scale == doctest::Approx(unit(150)).scale(0).epsilon(0.05));
}

TEST_CASE("a step keeps its length in the unit of its later node, and so does a loop") {
  // A straight line of steps of 1. From node 5 on the odometry's unit is 2, which it does not know.
  // Only the loop's scale says so: it is too weak to move a node.
  PoseGraph graph{{Similarity()}};
  for (int node = 1; node <= 10; ++node) {
    const Similarity step{MakePose(Eigen::Matrix3d::Identity(), {0, 0, node < 5 ? 1 : 0.5})};
    graph.odometry.push_back(
        {node - 1, node, step, 1e4 * Matrix6d::Identity(), node == 5 ? 1e-2 : 1e6});
    graph.world_from_node.push_back(graph.world_from_node.back() * step);
  }
  const Similarity last_from_first{MakePose(Eigen::Matrix3d::Identity(), {0, 0, -5}), 0.5};
  graph.loops.push_back({10, 0, last_from_first, Matrix6d::Identity(), 1e4});
  const GraphResult result = Optimized(graph);
  CHECK(result.loop_weights[0] == 1);
  for (int node = 0; node <= 10; ++node) {
    CHECK(result.world_from_node[node].rigid.translation().z() ==
          doctest::Approx(node).epsilon(1e-3));
  }
}

TEST_CASE("an edge's Jacobians are its error's derivatives") {
  using pose_graph::MovedNode;
  using pose_graph::Vector7d;
  cv::RNG random(1);
  const auto any_change = [&] {
    return Vector7d(Vector7d::NullaryExpr([&] { return random.uniform(-0.5, 0.5); }));
  };
  const auto any_pose = [&] { return MovedNode({}, any_change()).pose; };
  for (int trial = 0; trial < 10; ++trial) {
    const PoseEdge edge{trial % 2, 1 - trial % 2, any_pose(), Matrix6d::Identity(),
                        trial < 5 ? 0.0 : 1.0};
    const std::array starts{any_pose(), any_pose()};
    const std::array changes{any_change(), any_change()};
    const auto jacobians =
        pose_graph::EdgeJacobians(edge, {starts[0], changes[0]}, {starts[1], changes[1]});
    for (int i = 0; i < 14; ++i) {
      const auto error_after = [&](double nudge) {
        std::array nudged = changes;
        nudged[i / 7][i % 7] += nudge;
        return pose_graph::EdgeError(edge, MovedNode(starts[0], nudged[0]).pose,
                                     MovedNode(starts[1], nudged[1]).pose);
      };
      CHECK(((error_after(1e-6) - error_after(-1e-6)) / 2e-6 - jacobians[i / 7].col(i % 7)).norm() <
            1e-6);
    }
  }
}

TEST_CASE("a long loop with much drift is kept beside many short ones, and a false one is not") {
  GraphWithTruth circle = MakeCircleGraph(0);
  PoseGraph& graph = circle.graph;
  const Matrix6d information = 100 * graph.odometry[0].information;
  graph.loops.clear();
  // The short loops agree with the odometry almost exactly, as when they share its matches.
  for (int node = 3; node < 183; node += 3) {
    Similarity span = graph.world_from_node[node].Inverse() * graph.world_from_node[node - 3];
    span.rigid.translation().x() += node % 2 == 0 ? 1e-3 : -1e-3;
    graph.loops.push_back({node, node - 3, span, graph.odometry[0].information, 0});
  }
  graph.loops.push_back({199, 0, {circle.truth[199].inverse()}, information, 0});
  graph.loops.push_back({150, 10, {}, information, 0});
  const GraphResult result = Optimized(graph);
  std::vector<double> expected(62, 1.0);
  expected.back() = 0;
  CHECK(result.loop_weights == expected);
  CHECK((result.world_from_node[199].rigid.translation() - circle.truth[199].translation()).norm() <
        0.05);
}

TEST_CASE("another instance finds a loop from the saved memory, and refuses a damaged one") {
  const Clip& clip = SharedClip();
  const auto offer = [&](Stages& stages, int node) {
    const Keyframe keyframe{.node = node,
                            .frame = {1000 * node, 0, clip.frames[node].grey},
                            .depth = clip.Depth(node),
                            .world_from_camera = clip.scene.FirstFromCamera(node),
                            .camera = clip.scene.camera};
    return checked::Detect(stages, MakeLoopRequest(stages, clip.scene.camera, {}, keyframe)).loops;
  };
  Stages first(LoadConfig("default"));
  offer(first, 0);
  LoopMemory memory = checked::SaveLoopMemory(first);
  Stages second(LoadConfig("default"));
  CHECK(checked::LoadLoopMemory(second, memory));
  const std::vector<PoseEdge> loops = offer(second, 1);
  REQUIRE(loops.size() == 1);
  CHECK(MotionError(loops[0].first_from_second.rigid, clip.SecondFromFirst(0, 1)).norm() < 0.05);

  memory.bytes.resize(memory.bytes.size() / 2);
  CheckContains(Refusal([&] { checked::LoadLoopMemory(second, memory); }),
                {"robust-pose-graph", "cannot be read"});
}

TEST_CASE("a guess lets the matcher relate keyframes whose odometry is wrong") {
  const Clip& clip = SharedClip();
  Stages stages(LoadConfig("default", {"flow.reach_px=24"}));
  // The earlier view looks well to the side, which the odometry has missed.
  Scene turned = clip.scene;
  turned.world_from_camera[0].rotate(RotationFromVector({0, 0.55, 0}));
  const View view = Render(turned, 0, 0);
  Keyframe earlier{0, {0, 0, view.grey}, clip.Depth(0)};
  earlier.depth.inverse_depth = 1 / cv::max(SampleOnGrid(view.depth, clip.grid), 1);
  earlier.depth.variance = 1e-8;
  const Keyframe current{1, clip.frames[1], clip.Depth(1)};
  const Eigen::Isometry3d truth =
      turned.world_from_camera[0].inverse() * turned.world_from_camera[1];
  const LoopRequest request = MakeLoopRequest(stages, clip.scene.camera, {}, current);
  const KeyframeMatch guided = request.match_from_guess(current, earlier, truth);
  CHECK(guided.certain_share > 0.15);
  CHECK(guided.certain_share > 3 * request.match(current, earlier).certain_share);
  CHECK(MotionError(guided.edge.value_or(PoseEdge()).first_from_second.rigid.inverse(), truth)
            .norm() < 0.05);
}

}  // namespace flowslam::testing
