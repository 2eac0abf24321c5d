#include "pipeline/frame_intake.h"

#include <fmt/format.h>

#include <opencv2/core.hpp>

#include "contracts/mask.h"
#include "contracts/rules.h"
#include "flowslam/geodesy.h"

namespace flowslam {

PreparedFrame FrameIntake::Take(PreparedFrame prepared) {
  Frame& frame = prepared.frame;
  frame = Clone(frame);
  index_ = frame.index == given_index_ ? index_ + 1 : frame.index;
  given_index_ = frame.index;
  frame.index = index_;
  if (frame.mask.empty()) return prepared;

  if (frame.mask.size() != mask_.size() || cv::norm(frame.mask, mask_, cv::NORM_INF) > 0) {
    mask_ = frame.mask;
  }
  frame.mask = mask_;
  return prepared;
}

void AddMask(Frame& frame, const Camera& camera, Stages& stages, StageTimes& times) {
  if (frame.grey.empty()) return;
  const StageTimer timer(times.mask);
  const cv::Mat1b given = checked::Mask(stages, {frame, camera, stages.Seed(frame.index)}).mask;
  if (given.empty()) return;
  cv::Mat1b mask = ClearOfPatches(given != 0);
  if (!frame.mask.empty()) mask.setTo(0, frame.mask == 0);
  frame.mask = mask;
}

void RequireSize(const Frame& frame, const std::string& name, cv::Size size) {
  for (const cv::Size own : {frame.grey.size(), frame.colour.size(), frame.mask.size()}) {
    if (own.empty() || own == size) continue;
    throw InputError(fmt::format("{} is {}x{}, but the camera is {}x{}; resize one to the other",
                                 name, own.width, own.height, size.width, size.height));
  }
}

void RequireSoundRig(const Eigen::Isometry3d& second_from_camera) try {
  checked::RequirePose("its pose", second_from_camera);
  checked::RequirePositive("its distance", second_from_camera.translation().norm());
} catch (const ContractViolation& violation) {
  throw InputError(
      fmt::format("the second camera breaks the rule {}; correct it", violation.what()));
}

void RequireSoundReadings(const Readings& readings, int frame, cv::Size size) {
  if (readings.second_camera)
    RequireSize(*readings.second_camera, fmt::format("the second camera's frame {}", frame), size);
  if (const cv::Size own = readings.depth_m.size(); !own.empty() && own != size) {
    throw InputError(
        fmt::format("the depth of frame {} is {}x{}, but the camera is {}x{}; register it to the "
                    "frame's pixels",
                    frame, own.width, own.height, size.width, size.height));
  }
  // A comparison with a NaN is false too.
  constexpr double kLargest = 1e6;
  constexpr double kLatestS = 1e11;
  const auto refuse = [&](const char* what, double time_s) {
    throw InputError(fmt::format(
        "the readings of frame {} have {} at {} s that is not finite, or is absurd; leave it out",
        frame, what, time_s));
  };
  for (const auto& [time_s, gyroscope, accelerometer] : readings.imu) {
    if (!(std::abs(time_s) < kLatestS && gyroscope.norm() + accelerometer.norm() < kLargest))
      refuse("an IMU's sample", time_s);
  }
  for (const auto& [time_s, place, horizontal_m, vertical_m] : readings.fixes) {
    if (!(std::abs(time_s) < kLatestS && IsOnEarth(place) && horizontal_m > 0 && vertical_m > 0 &&
          horizontal_m + vertical_m < kLargest))
      refuse("a fix", time_s);
  }
}

void RequireSoundCalibration(const ImuCalibration& calibration) try {
  checked::RequireImuEstimate({calibration});
} catch (const ContractViolation& violation) {
  throw InputError(
      fmt::format("the IMU's calibration breaks the rule {}; correct it", violation.what()));
}

Frame Clone(const Frame& frame) {
  return {frame.index,          frame.time_s,       frame.grey.clone(),
          frame.colour.clone(), frame.mask.clone(), frame.start_time_s};
}

DenseMatches Clone(const DenseMatches& matches) {
  return {Clone(matches.reference), matches.grid, matches.flow.clone(), matches.valid.clone(),
          matches.information.clone()};
}

}  // namespace flowslam
