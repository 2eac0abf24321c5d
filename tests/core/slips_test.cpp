// The measures of the benchmark's section `hard`.
#include "tests/support/slips.h"

#include "graph/run_uncertainty.h"
#include "scenes/scene_builder.h"
#include "tests/checks.h"
#include "tests/support/sensor_truths.h"

namespace flowslam::testing {

/// A straight walk of 200 steps, whose step and turn at each frame the functions give.
template <typename Step, typename Turn>
static Poses StraightWalk(Step step, Turn turn) {
  Poses poses;
  double distance = 0;
  for (int frame = 0; frame <= 200; distance += step(frame++)) {
    poses.push_back(Heading({0, 0, distance}, turn(frame)));
  }
  return poses;
}

TEST_CASE("a slip is found with its size and place, and a slow drift is only a small one") {
  const auto straight = [](int /*frame*/) { return 0.0; };
  const Poses truth = StraightWalk([](int /*frame*/) { return 1.0; }, straight);
  const Poses slipped =
      StraightWalk([](int frame) { return frame < 100 ? 5 : 4; },
                   [](int frame) { return 0.01 * std::clamp(frame - 50, 0, 10); });
  const Slip scale = WorstScaleSlip(slipped, truth, 30);
  CHECK(scale.size == doctest::Approx(25));
  CHECK((scale.first <= 100 && scale.last >= 100));
  const Slip turn = WorstTurnSlip(slipped, truth, 30);
  CHECK(turn.size == doctest::Approx(0.1 * kDegreesPerRadian));
  CHECK((turn.first <= 50 && turn.last >= 60));
  CHECK(WorstScaleSlip(slipped, AtSteadyPace(slipped), 30).size == doctest::Approx(25));

  const Poses drifting = StraightWalk([](int frame) { return std::exp(0.001 * frame); }, straight);
  CHECK(WorstScaleSlip(drifting, truth, 30).size ==
        doctest::Approx(100 * std::expm1(0.04)).epsilon(0.01));
}

TEST_CASE("a Refiner's answer clears a weak stretch, unless its steps hardly knew their turn") {
  const auto weak_stretches = [](double step_sigma_rad) {
    History history;
    for (std::size_t node = 0; node < 4; ++node) {
      NewKeyframe keyframe{.position = 10 * node, .has_parallax = node > 0};
      keyframe.step.covariance = IsotropicCovariance(0.01, node == 2 ? step_sigma_rad : 1e-4);
      history.AddNode(keyframe);
    }
    PoseGraph graph{.world_from_node = std::vector<Similarity>(4)};
    graph.log_scale_prior_information.resize(4);
    // A second look across the weak step does not count for the doubt that stays.
    graph.loops.push_back({0, 3, {}, IsotropicCovariance(100, 50)});
    RunUncertainty uncertainty(history, graph, std::vector<int>(4));
    const std::vector<SlipQuery> doubts = uncertainty.Doubts(graph.world_from_node);
    REQUIRE_FALSE(doubts.empty());
    uncertainty.TakeAnswers(doubts, std::vector<SlipVariances>(doubts.size()));
    return uncertainty.WeakStretches().size();
  };
  CHECK(weak_stretches(0.02) == 0);
  CHECK(weak_stretches(0.06) == 1);
}

TEST_CASE("a gyroscope's orientations show a slip, whatever its mounting, bias and clock") {
  const auto orientation = [](double time_s) {
    return Heading({0, 0, 0}, std::sin(time_s), 0.4 * std::sin(2.3 * time_s),
                   0.3 * std::cos(3.1 * time_s));
  };
  const Eigen::Matrix3d gyroscope_from_camera = RotationFromVector({0.3, -1.2, 0.8});
  std::string log;
  for (int ms = 0; ms < 12'000; ms += 5) {
    const double time_s = 1e-3 * ms + 0.04;
    const Eigen::Isometry3d step =
        orientation(time_s - 1e-4).inverse() * orientation(time_s + 1e-4);
    const Eigen::Vector3d rate = gyroscope_from_camera * VectorFromRotation(step.linear()) / 2e-4 +
                                 Eigen::Vector3d(0.02, 0, -0.01);
    log += fmt::format("{}000000,{},{},{}\n", ms, rate.x(), rate.y(), rate.z());
  }
  Trajectory estimate;
  for (int frame = 0; frame < 200; ++frame) {
    estimate.times.push_back(1'000'000'000 + frame * Nanoseconds{50'000'000});
    estimate.world_from_camera.push_back(Heading({0, 0, 0}, frame < 100 ? 0 : 0.07) *
                                         orientation(1 + 0.05 * frame));
  }
  const TemporaryFolder folder;
  const Slip slip =
      WorstTurnSlip(estimate.world_from_camera,
                    OrientationsByGyroscope(Written(folder / "imu.csv", log), estimate), 30);
  CHECK(std::abs(slip.size - 0.07 * kDegreesPerRadian) < 0.05);
}

}  // namespace flowslam::testing
