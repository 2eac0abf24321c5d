#include "tracking/motion_model.h"

#include "flowslam/toolkit/motion/constant_velocity.h"
#include "tests/checks.h"

namespace flowslam::testing {

/// A camera that drives round a bend at a steady speed.
static Eigen::Isometry3d CameraFromStart(int frames) {
  const Eigen::Isometry3d step = MakePose(RotationFromVector({0, 0.03, 0}), {0, 0, -1});
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  for (int i = 0; i < frames; ++i) pose = step * pose;
  return pose;
}

static double PredictionError(const std::array<Frame, 3>& frames, int true_frames) {
  MotionModel model;
  model.SetReference(frames[0]);
  model.Update(frames[1], CameraFromStart(1));
  const MotionResult predicted = motion::AtConstantVelocity(model.RequestFor(frames[2], {}, 1));
  return MotionError(predicted.frame_from_last * model.LastFromReference(),
                     CameraFromStart(true_frames))
      .norm();
}

TEST_CASE("the motion model predicts across frames that were dropped or skipped") {
  // By their times, by their indices alone, and with neither.
  CHECK(PredictionError({{{0, 7.0}, {1, 7.1}, {2, 7.5}}}, 5) < 0.01);
  CHECK(PredictionError({{{0}, {1}, {5}}}, 5) < 0.01);
  CHECK(PredictionError({}, 2) < 1e-9);
}

TEST_CASE("the motion model ignores the jitter of times") {
  CHECK(PredictionError({{{0, 0}, {1, 0.032}, {2, 0.068}}}, 2) < 1e-9);
}

TEST_CASE("the motion through a reference is the mean of those on both sides") {
  MotionModel model;
  model.SetReference({0});
  model.Update({2}, PoseFromMotion(0.02 * Vector6d::Unit(4)));
  CHECK(model.ReferenceVelocity().turn.y() == doctest::Approx(0.01));
  model.SetReference({2});
  model.Update({3}, PoseFromMotion(0.03 * Vector6d::Unit(4)));
  model.Update({4}, PoseFromMotion(0.1 * Vector6d::Unit(4)));
  CHECK(model.ReferenceVelocity().turn.y() == doctest::Approx(0.02));
  CHECK(model.LatestVelocity().turn.y() == doctest::Approx(0.07));

  model.SetReference({4});
  model.Update({5}, PoseFromMotion(-0.1 * Vector6d::Unit(2)));
  model.SetReference({5});
  model.Update({7}, PoseFromMotion(-0.6 * Vector6d::Unit(2)));
  CHECK(model.ReferenceVelocity().travel.isApprox(Eigen::Vector3d(0, 0, 0.2)));
}

}  // namespace flowslam::testing
