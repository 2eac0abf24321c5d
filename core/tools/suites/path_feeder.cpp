#include "suites/path_feeder.h"

#include "contracts/motion.h"
#include "flowslam/linear_algebra.h"

namespace flowslam {

MotionResult PathFeeder::Predict(double time_s, const Readings& readings) {
  frame_ = {static_cast<int>(times_s_.size()), time_s, image_};
  MotionRequest request = motion_.RequestFor(frame_, readings, /*inverse_depth=*/1);
  request.imu_calibration = calibration_;
  return checked::Predict(stages_, request);
}

ObserveResult PathFeeder::Observe(const Eigen::Isometry3d& world_from_camera, double sigma_rad) {
  const Matrix6d covariance = IsotropicCovariance(sigma_rad, sigma_rad);
  const double variance = sigma_rad * sigma_rad;
  if (!times_s_.empty()) {
    const Eigen::Isometry3d step =
        world_from_camera.inverse() * graph_.world_from_node.back().rigid;
    checked::Integrate(stages_, {times_s_.back(), frame_.time_s}, frame_.index);
    motion_.Update(frame_, step);
    graph_.odometry.push_back({frame_.index - 1,
                               frame_.index,
                               {step.inverse()},
                               InvertSemiDefinite(covariance),
                               1 / variance});
  }
  motion_.SetReference(frame_);
  graph_.world_from_node.push_back({world_from_camera});
  times_s_.push_back(frame_.time_s);
  return checked::Observe(
      stages_, {frame_.time_s, {world_from_camera}, covariance, /*is_keyframe=*/true, variance},
      frame_.index);
}

MotionRunResult PathFeeder::Finish() { return checked::FitRun(stages_, {graph_, times_s_}); }

}  // namespace flowslam
