#include "datasets/camera_device.h"

#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <sstream>
#include <thread>

#include "calibrations/calibration_file.h"

namespace flowslam {

bool IsCameraDevice(const std::filesystem::path& path) {
  constexpr unsigned kVideo4LinuxMajor = 81;
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && S_ISCHR(status.st_mode) &&
         major(status.st_rdev) == kVideo4LinuxMajor;
}

cv::Size CaptureSize(const Dataset& dataset, const InputOptions& options) {
  if (options.capture_size.empty()) {
    if (dataset.calibration.empty()) return {};
    const Camera camera = ReadCalibration(dataset.calibration, {0, {}, options.lens_model}).camera;
    return {camera.width, camera.height};
  }
  std::istringstream text(options.capture_size);
  cv::Size size;
  char times = 0;
  if (text >> size.width >> times >> size.height && text.eof() && times == 'x' && !size.empty()) {
    return size;
  }
  throw InputError(fmt::format("input.capture_size is '{:.40}'; write WIDTHxHEIGHT, as in 1280x720",
                               options.capture_size));
}

CameraDevice::CameraDevice(const std::filesystem::path& device, cv::Size size,
                           std::stop_token closing)
    : capture_(device, cv::CAP_V4L2), closing_(std::move(closing)) {
  if (!capture_.isOpened()) {
    throw InputError(fmt::format(
        "cannot open the camera {}; check that it captures video, that no other program uses it, "
        "and that you are in the group `video`",
        device.string()));
  }
  if (!size.empty()) {
    capture_.set(cv::CAP_PROP_FRAME_WIDTH, size.width);
    capture_.set(cv::CAP_PROP_FRAME_HEIGHT, size.height);
  }
  // OpenCV 4.6 writes its rows without padding and reads them with it, which shears the picture.
  if (const int width = cvRound(capture_.get(cv::CAP_PROP_FRAME_WIDTH)); width % 4 != 0) {
    throw InputError(
        fmt::format("the camera {} gives frames {} pixels wide, which OpenCV misreads; set "
                    "input.capture_size to a "
                    "width that divides by 4",
                    device.string(), width));
  }
}

bool CameraDevice::Advance() {
  // A camera has no end. If it is unplugged, it has stalled.
  while (!closing_.stop_requested() && !capture_.grab()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  if (closing_.stop_requested()) return false;
  latest_ = std::chrono::steady_clock::now();
  if (!first_) first_ = latest_;
  image_.release();  // The last picture is still in use.
  capture_.retrieve(image_);
  return true;
}

}  // namespace flowslam
