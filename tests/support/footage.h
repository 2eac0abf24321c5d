// Small rendered footage with its truth, which a test can cut, spoil and run.
#pragma once

#include "flowslam/run.h"
#include "scenes/scene_builder.h"
#include "tests/support/command.h"
#include "tests/support/slips.h"

namespace flowslam::testing {

struct Footage {
  /// The scene, from `pose_at(frame)`.
  Footage(Scene scene, int count, const std::function<Eigen::Isometry3d(int frame)>& pose_at);

  /// These frames, in this order.
  Footage Picked(const std::vector<int>& indices) const;
  /// Writes the frames and the calibration, but not the truth, and runs `default` on them.
  RunLog Run(const Words& settings = {}) const;
  /// The same with another calibration, or with none.
  RunLog RunWithLens(const Calibration& lens, const Words& settings = {}) const;
  RunLog RunWithoutLens(const Words& settings = {}) const;

  /// The ATE after a Sim(3) alignment.
  double ErrorM(const RunLog& log) const;
  /// The error of the rotation from one frame to another.
  double TurnErrorDeg(const RunLog& log, int from, int to) const;

  Camera camera;
  std::vector<cv::Mat1b> frames;
  Poses truth;
};

/// Runs a preset on frames, by way of a folder.
RunLog RunOnFrames(const std::vector<cv::Mat1b>& frames, const Camera& camera,
                   const std::string& preset, Words settings);

/// A furnished room, at 320x240 and with a perfect camera. A table stands at the origin.
const Scene& SmallRoom();

}  // namespace flowslam::testing
