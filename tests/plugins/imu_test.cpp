// The plugin `imu`, on paths that are given to it with noise, and need no images.
#include "scenes/scene_builder.h"
#include "simulation/simulated_sensors.h"
#include "suites/path_feeder.h"
#include "tests/checks.h"

namespace flowslam::testing {
namespace {

constexpr double kTrueUnitM = 3;

struct FittedImu {
  std::vector<ObserveResult> live;
  MotionRunResult whole;

  double MountingErrorDeg(const ImuEstimate& truth) const {
    return DegreesBetween(whole.fit.value().estimate.calibration.imu_from_camera,
                          truth.calibration.imu_from_camera);
  }
  ScaleCue UnitM() const { return whole.fit.value().estimate.unit_m; }
};

/// Ten frames a second of a scene's path, with a little drift.
FittedImu FitImuTo(const Scene& scene, Readings readings,
                   const std::optional<ImuCalibration>& given = {}) {
  constexpr double kSigmaRad = 2e-4;
  Stages stages(LoadConfig("default", {"motion.plugin=imu"}));
  PathFeeder feeder(stages, {}, given);
  cv::RNG random(1);
  FittedImu fitted;
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  const int every = static_cast<int>(scene.fps / 10);
  for (int frame = 0; frame < std::ssize(scene.world_from_camera); frame += every) {
    Vector6d noise;
    for (double& value : noise) value = random.gaussian(kSigmaRad);
    if (frame > 0) {
      pose = pose *
             ScaleTranslation(
                 scene.world_from_camera[frame - every].inverse() * scene.world_from_camera[frame],
                 1 / kTrueUnitM) *
             PoseFromMotion(noise);
    }
    feeder.Predict(frame / scene.fps, std::exchange(readings, {}));
    fitted.live.push_back(feeder.Observe(pose, kSigmaRad));
  }
  fitted.whole = feeder.Finish();
  return fitted;
}

/// Twelve seconds of a path, with nothing to see.
Scene SceneOfPath(const std::function<Eigen::Isometry3d(double time_s)>& pose_at) {
  Scene scene{.fps = 10, .path = [pose_at](double frame) { return pose_at(frame / 10); }};
  for (int frame = 0; frame < 120; ++frame) scene.world_from_camera.push_back(scene.path(frame));
  return scene;
}

/// A drone that sways, climbs and turns. `pace` gives another flight.
Scene SwayingFlight(double pace = 1, double rest_s = 0) {
  return SceneOfPath([=](double time_s) {
    const double since_s = std::max(time_s - rest_s, 0.0);
    const double t = pace * since_s * since_s * since_s / (since_s * since_s + 0.3);
    return Heading(
        {std::sin(1.1 * t), 0.4 * std::sin(1.7 * t) - 2, 0.5 * t + 0.3 * std::cos(2.3 * t)},
        0.5 * std::sin(0.8 * t) + 0.1 * std::sin(3.1 * t), 0.15 * std::sin(1.9 * t),
        0.1 * std::sin(2.7 * t));
  });
}

SensorRecording RecordingOf(const Scene& scene, const SimulatedSensors& sensors = {}) {
  return RecordSensors(scene, static_cast<int>(scene.world_from_camera.size()), sensors);
}

}  // namespace

TEST_CASE("imu finds any mounting and any clock, and from them the metre and the vertical") {
  const std::array<SimulatedSensors, 3> rigs{
      {{.imu_lag_s = -0.2, .imu_mounting = {0, 0, 0, 0, 0, 0}},
       {.imu_lag_s = 0.071, .imu_mounting = {0, 180, 0, 0.3, -0.1, 0.2}, .seed = 1},
       {.imu_lag_s = 1.7e9, .imu_mounting = {40, -100, 15, 0, 0.1, 0}, .seed = 2}}};
  for (const double rest_s : {0, 3}) {
    for (const SimulatedSensors& rig : rigs) {
      CAPTURE(rest_s);
      CAPTURE(rig.imu_lag_s);
      const Scene scene = SwayingFlight(1, rest_s);
      const auto [readings, truth] = RecordingOf(scene, rig);
      const FittedImu fitted = FitImuTo(scene, readings);
      REQUIRE_MESSAGE(fitted.whole.fit, fitted.whole.doubt);
      const ImuEstimate& imu = fitted.whole.fit->estimate;
      CHECK(fitted.MountingErrorDeg(truth) < 0.3);
      CHECK(std::abs(imu.calibration.time_offset_s - rig.imu_lag_s) < 0.002);
      CHECK((imu.calibration.imu_from_camera.translation() -
             truth.calibration.imu_from_camera.translation())
                .norm() < 0.05);
      CHECK((imu.gyroscope_bias - truth.gyroscope_bias).norm() < 0.002);
      CHECK(imu.up.cross(truth.up).norm() < 0.01);
      CHECK(std::abs(imu.unit_m.scale / kTrueUnitM - 1) < 0.01);
      // Live, within five seconds of moving.
      const ObserveResult& live = fitted.live[static_cast<std::size_t>(10 * (rest_s + 5))];
      CHECK(std::abs(live.unit_m.value().scale / kTrueUnitM - 1) < 0.03);
      CHECK(std::abs(fitted.live.back().unit_m.value().scale / kTrueUnitM - 1) < 0.015);
    }
  }
}

TEST_CASE("imu is calibrated on a flat floor, where the camera turns about one axis alone") {
  const Scene scene = SceneOfPath([](double t) {
    return Heading({std::sin(1.1 * t), -0.5, 0.5 * t + 0.5 * std::cos(1.7 * t)},
                   0.6 * std::sin(0.9 * t) + 0.2 * std::sin(2.3 * t));
  });
  for (const double yaw_deg : {0, 100, 180}) {
    const auto [readings, truth] = RecordingOf(scene, {.imu_mounting = {0, yaw_deg, 0, 0, 0, 0}});
    const FittedImu fitted = FitImuTo(scene, readings);
    REQUIRE_MESSAGE(fitted.whole.fit, fitted.whole.doubt);
    CHECK(fitted.MountingErrorDeg(truth) < 1.5);
    CHECK(std::abs(fitted.UnitM().scale / kTrueUnitM - 1) < 0.02);
  }
}

TEST_CASE("imu is not sure of the metre at a steady velocity") {
  const Scene scene = SceneOfPath([](double t) {
    return Heading({0, -2, 3 * t}, 0.3 * std::sin(1.3 * t), 0.2 * std::sin(2.1 * t),
                   0.1 * std::sin(2.9 * t));
  });
  const auto [readings, truth] = RecordingOf(scene);
  const FittedImu fitted = FitImuTo(scene, readings);
  REQUIRE_MESSAGE(fitted.whole.fit, fitted.whole.doubt);
  CHECK(fitted.MountingErrorDeg(truth) < 0.3);
  CHECK(fitted.UnitM().log_variance > 0.1 * 0.1);
  for (const ObserveResult& live : fitted.live)
    CHECK(live.unit_m.value_or(ScaleCue()).log_variance > 0.06 * 0.06);
}

TEST_CASE("imu names a log that does not fit the video, and gives nothing from it") {
  const Scene scene = SwayingFlight();
  const Readings sound = RecordingOf(scene).readings;
  const auto changed = [&](const Eigen::Array3d& rates, const Eigen::Array3d& forces) {
    Readings readings = sound;
    for (ImuSample& sample : readings.imu) {
      sample.gyroscope.array() *= rates;
      sample.accelerometer.array() *= forces;
    }
    return readings;
  };
  const Eigen::Array3d same = Eigen::Array3d::Ones();
  // The camera's body shakes, and the picture does not.
  const Scene shaken = SceneOfPath([&](double t) {
    return scene.path(10 * t) * Heading({0, 0, 0}, 0.03 * std::sin(9 * t), 0.03 * std::sin(7 * t));
  });
  Readings other_axes = sound;
  for (ImuSample& sample : other_axes.imu)
    sample.accelerometer = RotationFromVector({0, 0, 1.57}) * sample.accelerometer;
  for (const auto& [readings, cause] :
       {std::pair(changed(57.3 * same, same), "degrees a second, say so"),
        {changed(same, same / 9.81), "if its unit is g"},
        {changed({1, 1, -1}, {1, 1, -1}), "left-handed"},
        {changed(same, -same), "opposite sign"},
        {other_axes, "accelerometer contradicts"},
        {RecordingOf(shaken).readings, "stabilised"},
        {RecordingOf(SwayingFlight(1.6)).readings, "this recording's own"},
        {Readings(), "no readings"}}) {
    const FittedImu fitted = FitImuTo(scene, readings);
    CheckContains(fitted.whole.doubt, {cause});
    CHECK(fitted.whole.world_from_node.empty());
    CHECK(!fitted.whole.fit);
    CHECK(!fitted.live.back().unit_m);
  }
}

TEST_CASE("imu survives gaps, clipped readings and a log that ends early") {
  const Scene scene = SwayingFlight(2);
  Readings readings = RecordingOf(scene).readings;
  std::erase_if(readings.imu, [](const ImuSample& sample) {
    return std::abs(sample.time_s - 3) < 0.5 || std::abs(sample.time_s - 7) < 0.1 ||
           sample.time_s > 10.5;
  });
  for (ImuSample& sample : readings.imu)
    sample.gyroscope = sample.gyroscope.cwiseMax(-1.1).cwiseMin(1.1);
  const FittedImu fitted = FitImuTo(scene, readings);
  REQUIRE_MESSAGE(fitted.whole.fit, fitted.whole.doubt);
  CHECK(std::abs(fitted.UnitM().scale / kTrueUnitM - 1) < 0.01);
  CHECK(std::abs(fitted.live.back().unit_m.value().scale / kTrueUnitM - 1) < 0.02);
}

TEST_CASE("a calibration is a prior, and is warned of where the data contradicts it") {
  const Scene scene = SwayingFlight();
  const auto [readings, truth] = RecordingOf(scene, {.imu_mounting = {0, 0, 90, 0.1, 0, 0}});
  const ImuCalibration right{truth.calibration.imu_from_camera, 0.02,
                             Eigen::Vector3d::Constant(0.01), Eigen::Vector3d::Constant(0.02),
                             0.003};
  const auto first_sure = [](const FittedImu& fitted) {
    return std::ranges::find_if(fitted.live,
                                [](const ObserveResult& live) {
                                  return live.unit_m && live.unit_m->log_variance < 0.03 * 0.03;
                                }) -
           fitted.live.begin();
  };
  const FittedImu helped = FitImuTo(scene, readings, right);
  CHECK(helped.whole.warnings.empty());
  const FittedImu unaided = FitImuTo(scene, readings);
  CHECK(first_sure(helped) <= first_sure(unaided));
  CHECK(helped.UnitM().log_variance < unaided.UnitM().log_variance);

  std::array<ImuCalibration, 3> wrong{right, right, right};
  wrong[0].imu_from_camera = right.imu_from_camera.inverse();
  wrong[1].time_offset_s = -0.05;
  wrong[2].imu_from_camera.translation().y() += 0.5;
  for (const auto& [given, part] :
       {std::pair(wrong[0], "mounting"), {wrong[1], "time offset"}, {wrong[2], "lever arm"}}) {
    const FittedImu fitted = FitImuTo(scene, readings, given);
    REQUIRE_MESSAGE(fitted.whole.warnings.size() == 1, fitted.whole.doubt);
    CheckContains(fitted.whole.warnings[0], {part});
    CHECK(std::abs(fitted.UnitM().scale / kTrueUnitM - 1) < 0.02);
  }
}

}  // namespace flowslam::testing
