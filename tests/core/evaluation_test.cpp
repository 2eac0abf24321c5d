#include <nlohmann/json.hpp>

#include "flowslam/flow_score.h"
#include "flowslam/uncertainty_model.h"
#include "runner/graph_file.h"
#include "scores/trajectory_score.h"
#include "tests/checks.h"
#include "trajectories/g2o.h"

namespace flowslam::testing {

static Trajectory Arc(int poses, double step_m, double turn_rad) {
  Trajectory path{{Eigen::Isometry3d::Identity()}, {0}};
  for (int i = 1; i < poses; ++i) {
    path.world_from_camera.push_back(
        path.world_from_camera.back() *
        MakePose(RotationFromVector({0, turn_rad, 0}), {0, 0, step_m}));
    path.frames.push_back(i);
  }
  return path;
}

TEST_CASE("drift, ATE and RPE have their hand-computed values") {
  // The first pose past 100 m is at 101 m.
  const TrajectoryScore longer = ScoreTrajectory(Arc(150, 1.02, 0), Arc(150, 1, 0), "none");
  CHECK(longer.t_rel_percent.value_or(0) == doctest::Approx(2.02));
  CHECK(longer.rpe_m.value_or(0) == doctest::Approx(0.02));
  CHECK(longer.ate_m == doctest::Approx(0.02 * std::sqrt(149.0 * 299 / 6)));
  const TrajectoryScore turning = ScoreTrajectory(Arc(150, 1, 1e-4), Arc(150, 1, 0), "none");
  CHECK(turning.r_rel_deg_per_100m.value_or(0) == doctest::Approx(101 * 1e-4 * kDegreesPerRadian));
}

TEST_CASE("alignment removes exactly the transform that it is allowed to") {
  cv::RNG random(1);
  const Trajectory truth = Arc(80, 1, 0.05);
  for (int trial = 0; trial < 20; ++trial) {
    const Eigen::Isometry3d offset =
        PoseFromMotion(Vector6d::NullaryExpr([&] { return random.gaussian(2); }));
    const double scale = random.uniform(2.0, 5.0);
    Trajectory moved = truth;
    for (Eigen::Isometry3d& pose : moved.world_from_camera) pose = offset * pose;
    CHECK(ScoreTrajectory(moved, truth, "se3").ate_m < 1e-9);
    CHECK(ScoreTrajectory(moved, truth, "none").ate_m > 0.1);
    for (Eigen::Isometry3d& pose : moved.world_from_camera) pose.translation() *= scale;
    CHECK(ScoreTrajectory(moved, truth, "sim3").scale == doctest::Approx(1 / scale));
    CHECK(ScoreTrajectory(moved, truth, "se3").ate_m > 1);
  }
}

TEST_CASE("degenerate trajectories get a caveat or a message, and no NaN") {
  const auto described = [](const Trajectory& estimate, const Trajectory& truth) {
    std::string text = Describe(ScoreTrajectory(estimate, truth, "sim3"));
    CHECK(text.find("nan") == std::string::npos);
    CHECK(text.find("inf") == std::string::npos);
    return text;
  };
  CheckContains(described(Arc(20, 2, 0), Arc(20, 1, 0)), {"straight", "too short"});
  CheckContains(described(Arc(20, 0, 0), Arc(20, 1, 0.1)), {"motionless"});
  CheckContains(described(Arc(20, 0, 0), Arc(20, 0, 0)), {"motionless"});
  Trajectory later = Arc(3, 1, 0);
  later.frames = {50, 51, 52};
  CheckContains(Refusal([&] { ScoreTrajectory(later, Arc(20, 1, 0), "se3"); }),
                {"overlap in 0 poses"});
}

TEST_CASE("a g2o graph keeps its ids and its chi-square through a round trip") {
  const std::string edge = " 1 0 0 0 0 0 1  2 0 0 0 0 0 2 0 0 0 0 2 0 0 0 100 0 0 100 0 100\n";
  const std::string text =
      "VERTEX_SE3:QUAT 7 0 0 0 0 0 0 1\nVERTEX_SE3:QUAT 20 1.5 0 0 0.6 0 0 0.8\nEDGE_SE3:QUAT 7 "
      "20" +
      edge;
  const G2oGraph file = ParseG2o(SplitRows(FormatG2o(ParseG2o(SplitRows(text, ""), "")), ""), "");
  CHECK(file.ids == std::vector<std::int64_t>{7, 20});
  CHECK(G2oChiSquare(file.graph.odometry.at(0), file.graph.world_from_node) ==
        doctest::Approx(2 * 0.25 + 100 * 0.36));
  CheckContains(Refusal([&] { ParseG2o(SplitRows(text + "EDGE_SE3:QUAT 7 8" + edge, "g"), "g"); }),
                {"g:4", "no vertex 8"});
  CheckContains(Refusal([&] { ParseG2o(SplitRows("VERTEX_SE2 0 0 0 0", "g"), "g"); }),
                {"g:1", "VERTEX_SE2"});
}

TEST_CASE("every FIX vertex stays, and the others settle between them") {
  std::string text = "PARAMS_SE3OFFSET 0 0 0 0 0 0 0 1\nFIX 1 5\n";
  for (int i = 0; i <= 5; ++i)
    text += fmt::format("VERTEX_SE3:QUAT {} {} 0 0 0 0 0 1\n", i, i == 5 ? 7 : i);
  for (int i = 0; i < 5; ++i) {
    text += fmt::format(
        "EDGE_SE3:QUAT {} {} 1 0 0 0 0 0 1  1 0 0 0 0 0 1 0 0 0 0 1 0 0 0 1 0 0 1 0 1\n", i, i + 1);
  }
  const OptimisedGraph result =
      OptimizeGraph(LoadConfig("default"), ParseG2o(SplitRows(text, ""), ""));
  const std::array places{0.0, 1.0, 2.5, 4.0, 5.5, 7.0};
  for (int i = 0; i <= 5; ++i) {
    CHECK(result.file.graph.world_from_node[i].rigid.translation().x() ==
          doctest::Approx(places[i]));
  }
  CHECK(result.file.graph.odometry.size() == 5);
  CheckContains(FormatG2o(result.file), {"PARAMS_SE3OFFSET 0", "FIX 1\nFIX 5"});
}

TEST_CASE("flow scores have their hand-computed values") {
  const cv::Mat2f flow = (cv::Mat2f(1, 2) << cv::Vec2f(1, 0), cv::Vec2f(0, 5));
  const auto score = [&](float first_sigma, float second_sigma) {
    const cv::Mat3f information =
        (cv::Mat3f(1, 2) << IsotropicInformation(first_sigma), IsotropicInformation(second_sigma));
    return ScoreFlow({{}, {2, 1, 1}, flow, cv::Mat1b::ones(1, 2), information},
                     {cv::Mat2f::zeros(1, 2), cv::Mat1b::ones(1, 2)});
  };
  CHECK(score(1, 2).epe_px == 3);
  CHECK(score(1, 2).outliers_percent == 50);
  CHECK(score(1, 2).coverage_percent == 50);
  CHECK(score(1, 2).ause == 0);
  CHECK(score(2, 1).ause == doctest::Approx(2.0 / 3));

  const FlowScore valid = ScoreValidFlow(
      {{}, {2, 1, 1}, flow, (cv::Mat1b(1, 2) << 255, 0), cv::Mat3f(1, 2, IsotropicInformation(1))},
      {cv::Mat2f::zeros(1, 2), cv::Mat1b::ones(1, 2)});
  CHECK(valid.epe_px == 1);
  CHECK(valid.outliers_percent == 0);
  CHECK(valid.valid_percent == 50);
}

}  // namespace flowslam::testing
