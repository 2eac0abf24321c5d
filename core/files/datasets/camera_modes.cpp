#include "datasets/camera_modes.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/videodev2.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>

namespace flowslam {
namespace {

/// What OpenCV converts.
constexpr std::array kReadableFormats{"BGR3", "RGB3", "YV12", "YU12", "411P", "YUYV", "UYVY",
                                      "NV12", "NV21", "GREY", "Y16 ", "MJPG", "JPEG"};

/// Calls `visit` with each entry of one of the driver's lists.
template <typename Entry, typename Visit>
void Enumerate(int device, unsigned long request, Entry entry, Visit visit) {
  constexpr unsigned kMostEntries = 256;
  for (unsigned index = 0; index < kMostEntries; ++index) {
    entry.index = index;
    if (ioctl(device, request, &entry) != 0) return;
    visit(entry);
  }
}

cv::Size SizeOfEntry(const v4l2_frmsizeenum& entry, cv::Size wanted) {
  if (entry.type == V4L2_FRMSIZE_TYPE_DISCRETE)
    return {static_cast<int>(entry.discrete.width), static_cast<int>(entry.discrete.height)};
  const auto within = [](int value, unsigned least, unsigned most) {
    return static_cast<int>(std::min(std::max(static_cast<unsigned>(value), least), most));
  };
  return {within(wanted.width, entry.stepwise.min_width, entry.stepwise.max_width),
          within(wanted.height, entry.stepwise.min_height, entry.stepwise.max_height)};
}

/// One rate of 0 if the driver lists none.
std::vector<double> ListRates(int device, unsigned format, cv::Size size) {
  std::vector<double> rates;
  Enumerate(device, VIDIOC_ENUM_FRAMEINTERVALS,
            v4l2_frmivalenum{.pixel_format = format,
                             .width = static_cast<unsigned>(size.width),
                             .height = static_cast<unsigned>(size.height)},
            [&](const v4l2_frmivalenum& entry) {
              const v4l2_fract period =
                  entry.type == V4L2_FRMIVAL_TYPE_DISCRETE ? entry.discrete : entry.stepwise.min;
              if (period.numerator > 0)
                rates.push_back(1.0 * period.denominator / period.numerator);
            });
  if (rates.empty()) rates.push_back(0);
  return rates;
}

}  // namespace

std::string Describe(const CameraMode& mode) {
  return fmt::format("{} of {}x{}{}", mode.format, mode.size.width, mode.size.height,
                     mode.fps > 0 ? fmt::format(" at {:.4g} a second", mode.fps) : "");
}

std::vector<CameraMode> ListCameraModes(const std::filesystem::path& device, cv::Size wanted) {
  const int descriptor = open(device.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) return {};
  std::vector<CameraMode> modes;
  const auto add_format = [&](const v4l2_fmtdesc& format) {
    const std::string name(reinterpret_cast<const char*>(&format.pixelformat), 4);
    if (std::ranges::count(kReadableFormats, name) == 0) return;
    Enumerate(descriptor, VIDIOC_ENUM_FRAMESIZES,
              v4l2_frmsizeenum{.pixel_format = format.pixelformat},
              [&](const v4l2_frmsizeenum& entry) {
                const cv::Size size = SizeOfEntry(entry, wanted);
                for (const double fps : ListRates(descriptor, format.pixelformat, size))
                  modes.push_back({name, size, fps});
              });
  };
  Enumerate(descriptor, VIDIOC_ENUM_FMT, v4l2_fmtdesc{.type = V4L2_BUF_TYPE_VIDEO_CAPTURE},
            add_format);
  close(descriptor);
  return modes;
}

std::optional<CameraMode> ChooseCameraMode(const std::vector<CameraMode>& modes,
                                           const CameraMode& wanted) {
  const auto cost = [&](const CameraMode& mode) {
    return std::tuple(cv::norm(cv::Point(mode.size - wanted.size)),
                      wanted.fps > 0 ? std::abs(mode.fps - wanted.fps) : -mode.fps,
                      mode.format == "MJPG" || mode.format == "JPEG");
  };
  std::optional<CameraMode> best;
  for (const CameraMode& mode : modes) {
    if (!wanted.format.empty() && mode.format != wanted.format) continue;
    if (!best || cost(mode) < cost(*best)) best = mode;
  }
  return best;
}

}  // namespace flowslam
