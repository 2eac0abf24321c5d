#pragma once

#include <chrono>
#include <opencv2/videoio.hpp>
#include <stop_token>

#include "datasets/dataset.h"

namespace flowslam {

/// Whether the path leads to a device of Video4Linux.
bool IsCameraDevice(const std::filesystem::path& path);

/// The size to ask a camera for: input.capture_size, or else the calibration's, or else none.
cv::Size CaptureSize(const Dataset& dataset, const InputOptions& options);

/// The pictures of a Video4Linux camera, with the methods of a VideoDecoder.
class CameraDevice {
 public:
  /// The camera takes the size of its own that is nearest to `size`. Throws InputError.
  CameraDevice(const std::filesystem::path& device, cv::Size size, std::stop_token closing);

  /// Waits for the next picture. False once `closing` is requested.
  bool Advance();
  /// When the picture arrived, since the first.
  Nanoseconds Time() const { return (latest_ - first_.value_or(latest_)).count(); }
  cv::Mat Image() const { return image_; }
  double PixelAspect() const { return 1; }

 private:
  using Moment = std::chrono::time_point<std::chrono::steady_clock, std::chrono::nanoseconds>;

  cv::VideoCapture capture_;
  std::stop_token closing_;
  cv::Mat image_;
  std::optional<Moment> first_;
  Moment latest_;
};

}  // namespace flowslam
