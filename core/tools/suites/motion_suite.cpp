#include "simulation/simulated_sensors.h"
#include "suites/path_feeder.h"
#include "suites/suites.h"

namespace flowslam {
namespace {

/// Six seconds of a hand-held walk with an IMU, in a world whose unit is 2.5 m. The predictions of
/// its second half are scored.
Trial OrdinaryMotion(Stages& stages, const Clip& clip) {
  constexpr int kFrames = 180;
  constexpr int kEvery = 3;
  constexpr double kUnitM = 2.5;
  constexpr double kSigmaRad = 2e-4;
  const Scene scene = MakeRoom();
  const auto pose_of = [&](int frame) {
    return ScaleTranslation(scene.FirstFromCamera(frame), 1 / kUnitM);
  };
  Readings readings = RecordSensors(scene, kFrames, {}).readings;
  PathFeeder feeder(stages, clip.frames[0].grey);
  Trial trial{{}, {{"predicted position (% of a step)", 0}, {"predicted rotation (deg)", 0}}};
  constexpr int kScored = kFrames / kEvery / 2;
  for (int frame = 0; frame < kFrames; frame += kEvery) {
    const MotionResult predicted = Timed(trial.milliseconds, [&] {
      MotionResult result = feeder.Predict(frame / scene.fps, std::exchange(readings, {}));
      feeder.Observe(pose_of(frame), kSigmaRad);
      return result;
    });
    trial.Record(predicted.frame_from_last);
    if (frame < kFrames / 2) continue;
    const Eigen::Isometry3d truth = pose_of(frame).inverse() * pose_of(frame - kEvery);
    const Vector6d error = MotionError(predicted.frame_from_last, truth);
    trial.errors[0].second += 100 * error.head<3>().norm() / truth.translation().norm() / kScored;
    trial.errors[1].second += kDegreesPerRadian * error.tail<3>().norm() / kScored;
  }
  for (const Similarity& pose : feeder.Finish().world_from_node) trial.Record(pose.rigid);
  trial.milliseconds /= 2 * kScored;
  return trial;
}

/// Frames with no times, an IMU that reads nothing and then stands still, a camera at rest, a break
/// in tracking and an hour's pause, with the whole run fitted after each.
void DegenerateMotion(Stages& stages, const Clip& clip) {
  constexpr int kFramesOfEach = 25;
  PathFeeder feeder(stages, clip.frames[0].grey);
  double time_s = 0;
  const auto add = [&](double step_s, std::optional<double> force, double sigma_rad) {
    for (int frame = 0; frame < kFramesOfEach; ++frame) {
      Readings readings;
      for (int part = 1; force && part <= 10; ++part)
        readings.imu.push_back(
            {time_s + part * step_s / 10, Eigen::Vector3d::Zero(), {0, -*force, 0}});
      feeder.Predict(time_s += step_s, readings);
      feeder.Observe(Eigen::Isometry3d::Identity(), sigma_rad);
    }
    feeder.Finish();
  };
  add(0, {}, 1e-4);
  add(0.1, 0, 1e-4);
  add(0.1, kGravityMps2, 1e-4);
  add(0.1, kGravityMps2, 1);
  add(3600, kGravityMps2, 1e-4);
}

}  // namespace

Suite SuiteOf(const Kind<MotionPrior>& /*kind*/) { return {OrdinaryMotion, DegenerateMotion}; }

}  // namespace flowslam
