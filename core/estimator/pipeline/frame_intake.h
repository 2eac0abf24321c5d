#pragma once

#include "calls/stages.h"
#include "flowslam/prepared_frame.h"
#include "flowslam/results.h"

namespace flowslam {

/// Makes a caller's frames the pipeline's own, so that the caller may go on to change its copies.
class FrameIntake {
 public:
  /// Also numbers a frame whose index repeats the last one's.
  PreparedFrame Take(PreparedFrame prepared);

 private:
  std::optional<int> given_index_;
  int index_ = 0;
  cv::Mat1b mask_;  ///< Frames with the same mask share it, since keyframes keep theirs.
};

/// Adds what the Masker leaves out to a frame's mask.
void AddMask(Frame& frame, const Camera& camera, Stages& stages, StageTimes& times);

/// These throw InputError for values that no sensor gives.
void RequireSoundReadings(const Readings& readings, int frame, cv::Size size);
void RequireSoundRig(const Eigen::Isometry3d& second_from_camera);
/// Throws InputError unless each of its images has this size, or is empty.
void RequireSize(const Frame& frame, const std::string& name, cv::Size size);
void RequireSoundCalibration(const ImuCalibration& calibration);

/// A frame with pixels of its own.
Frame Clone(const Frame& frame);
DenseMatches Clone(const DenseMatches& matches);

}  // namespace flowslam
