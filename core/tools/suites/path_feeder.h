#pragma once

#include "calls/stages.h"
#include "tracking/motion_model.h"

namespace flowslam {

/// Shows a path to the MotionPrior as a run does, with every frame a keyframe. The scene is one
/// unit away.
class PathFeeder {
 public:
  PathFeeder(Stages& stages, cv::Mat1b image, std::optional<ImuCalibration> calibration = {})
      : stages_(stages), image_(std::move(image)), calibration_(std::move(calibration)) {}

  MotionResult Predict(double time_s, const Readings& readings);
  /// The frame of the last prediction has been posed, to this angle of view.
  ObserveResult Observe(const Eigen::Isometry3d& world_from_camera, double sigma_rad);
  MotionRunResult Finish();

 private:
  Stages& stages_;
  cv::Mat1b image_;
  std::optional<ImuCalibration> calibration_;
  Frame frame_;
  MotionModel motion_;
  PoseGraph graph_;
  std::vector<double> times_s_;
};

}  // namespace flowslam
