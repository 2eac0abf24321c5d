#include "flowslam/toolkit/motion/imu_log.h"
#include "flowslam/toolkit/motion/inertial_error.h"
#include "simulation/simulated_sensors.h"
#include "tests/checks.h"

namespace flowslam::testing {
namespace {

/// A walk with a perfect IMU, which is turned, off the camera's centre and late.
struct PerfectWalk {
  PerfectWalk() { log.Add(recording.readings.imu); }

  /// The truth, in a world whose unit is 2 m.
  Similarity PoseAt(double time_s) const {
    return {ScaleTranslation(scene.PoseAt(time_s * scene.fps), 0.5)};
  }
  InertialState StateAt(double time_s) const {
    const auto position = [&](double at_s) -> Eigen::Vector3d {
      return motion::WorldFromImu(PoseAt(at_s).rigid, imu).translation();
    };
    return {(position(time_s + 1e-4) - position(time_s - 1e-4)) / 2e-4};
  }

  Scene scene = MakeRoom(4);
  SensorRecording recording = RecordSensors(scene, 360, {.imu_noise = 0, .imu_bias = 0});
  ImuEstimate imu{.calibration = recording.truth.calibration, .unit_m = {2}};
  motion::ImuLog log;
};

const PerfectWalk& SharedWalk() {
  static const PerfectWalk walk;
  return walk;
}

motion::Vector9d DifferenceOf(const Preintegration& step, const Preintegration& from) {
  motion::Vector9d difference;
  difference << VectorFromRotation(from.rotation.transpose() * step.rotation),
      step.velocity - from.velocity, step.position - from.position;
  return difference;
}

}  // namespace

TEST_CASE("the inertial error vanishes on the true path, and not on another") {
  const PerfectWalk& walk = SharedWalk();
  for (const double from_s : {1.013, 4.2, 7.5}) {
    const double to_s = from_s + 0.6;
    const auto error_with = [&](const ImuEstimate& imu) {
      const pose_graph::Vector7d still = pose_graph::Vector7d::Zero();
      return motion::InertialError(
                 walk.log.Integrate(from_s, to_s, imu.calibration.time_offset_s, {}),
                 {{{walk.PoseAt(from_s), still}, {walk.PoseAt(to_s), still}}},
                 {walk.StateAt(from_s), walk.StateAt(to_s)}, imu, motion::Shared::Vector::Zero())
          .error.norm();
    };
    CHECK(error_with(walk.imu) < 0.005);
    ImuEstimate tilted = walk.imu;
    tilted.up = RotationFromVector({0.02, 0, 0}) * tilted.up;
    CHECK(error_with(tilted) > 0.1);
  }
}

TEST_CASE("the inertial error's Jacobians match its numerical derivatives") {
  constexpr int kUnknowns = 2 * 7 + 2 * 9 + motion::Shared::kSize;
  const PerfectWalk& walk = SharedWalk();
  const Preintegration step = walk.log.Integrate(5, 5.7, 0.02, {});
  const auto error_at = [&](const Eigen::VectorXd& x) {
    return motion::InertialError(
        step, {{{walk.PoseAt(5), x.head<7>()}, {walk.PoseAt(5.7), x.segment<7>(7)}}},
        {motion::Changed(walk.StateAt(5), x.segment<9>(14)),
         motion::Changed(walk.StateAt(5.7), x.segment<9>(23))},
        walk.imu, x.tail<motion::Shared::kSize>());
  };
  cv::RNG random(1);
  for (int trial = 0; trial < 5; ++trial) {
    Eigen::VectorXd x(kUnknowns);
    for (double& value : x) value = random.gaussian(0.2);
    const motion::InertialError at = error_at(x);
    Eigen::MatrixXd slopes(9, kUnknowns);
    slopes << at.by_node[0], at.by_node[1], at.by_state[0], at.by_state[1], at.by_shared;
    for (int i = 0; i < kUnknowns; ++i) {
      const Eigen::VectorXd nudge = 1e-6 * Eigen::VectorXd::Unit(kUnknowns, i);
      const Eigen::VectorXd numerical =
          (error_at(x + nudge).error - error_at(x - nudge).error) / 2e-6;
      CHECK_MESSAGE((numerical - slopes.col(i)).norm() < 1e-6 * (1 + numerical.norm()), i);
    }
  }
}

TEST_CASE("a preintegration changes with the biases and the clock as it says") {
  const motion::ImuLog& log = SharedWalk().log;
  const auto integrate = [&](const Eigen::Matrix<double, 7, 1>& assumed) {
    return log.Integrate(
        4.5, 5.3, assumed[6],
        {.gyroscope_bias = assumed.head<3>(), .accelerometer_bias = assumed.segment<3>(3)});
  };
  const Eigen::Matrix<double, 7, 1> start = Eigen::Matrix<double, 7, 1>::Constant(0.01);
  const Preintegration step = integrate(start);
  for (int i = 0; i < 7; ++i) {
    const auto nudge = 1e-5 * Eigen::Matrix<double, 7, 1>::Unit(i);
    const motion::Vector9d numerical = DifferenceOf(integrate(start + nudge), step) / 1e-5;
    // The slope by the clock is smoothed over 40 ms.
    CHECK_MESSAGE(
        (numerical - step.by_assumed.col(i)).norm() < (i < 6 ? 1e-3 : 0.1) * numerical.norm(), i);
  }
}

TEST_CASE("a gap that a logger has filled with a straight line counts as a gap") {
  cv::RNG random(1);
  std::vector<ImuSample> samples(300);
  for (int i = 0; i < 300; ++i) {
    samples[i].time_s = 0.01 * i;
    samples[i].accelerometer.z() = i >= 100 && i < 200 ? 9 + 0.01 * i : 10 + random.gaussian(0.05);
  }
  motion::ImuLog log;
  log.Add(samples);
  CHECK(log.MeanTurnRate(0.2, 0.8));
  CHECK_FALSE(log.MeanTurnRate(1.2, 1.8));
  CHECK(log.MeanTurnRate(2.2, 2.8));
  CHECK(log.Integrate(1.2, 1.8, 0, {}).covariance.trace() >
        100 * log.Integrate(2.2, 2.8, 0, {}).covariance.trace());
}

TEST_CASE("a preintegration's covariance covers a gap in the log, and readings that are clipped") {
  const Scene scene = MakeRoom(5);  // It has a whip pan at 6 s.
  const std::vector<ImuSample> whole =
      RecordSensors(scene, 360, {.imu_noise = 0, .imu_bias = 0}).readings.imu;
  std::vector<ImuSample> with_gap = whole;
  std::erase_if(with_gap,
                [](const ImuSample& sample) { return std::abs(sample.time_s - 3) < 0.3; });
  std::vector<ImuSample> clipped = whole;
  for (ImuSample& sample : clipped)
    sample.gyroscope = sample.gyroscope.cwiseMax(-4.36).cwiseMin(4.36);
  for (const auto& [samples, middle_s] : {std::pair(with_gap, 3.0), {clipped, 6.0}}) {
    const auto integrate = [middle_s = middle_s](const std::vector<ImuSample>& given) {
      motion::ImuLog log;
      log.Add(given);
      return log.Integrate(middle_s - 0.4, middle_s + 0.4, 0, {});
    };
    const Preintegration exact = integrate(whole);
    const Preintegration spoilt = integrate(samples);
    const double error = DifferenceOf(spoilt, exact).head<3>().norm();
    CHECK(error > 5 * std::sqrt(exact.covariance(0, 0)));
    CHECK(error < 2 * std::sqrt(spoilt.covariance(0, 0)));
  }
}

}  // namespace flowslam::testing
