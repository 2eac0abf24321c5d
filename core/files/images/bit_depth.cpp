#include "images/bit_depth.h"

#include <opencv2/imgproc.hpp>

#include <opencv2/core.hpp>

#include "flowslam/statistics.h"

namespace flowslam {
namespace {

using Interval = BitDepthReducer::Interval;

/// Leaves out the few values of dead and hot pixels. It is never so narrow that stretching it would
/// show nothing but noise.
Interval UsedValues(const cv::Mat& image) {
  constexpr int kSamplesPerSide = 140;
  constexpr double kLeftOutShare = 0.002;
  cv::Mat few;
  cv::resize(image, few, {kSamplesPerSide, kSamplesPerSide}, 0, 0, cv::INTER_NEAREST);
  const cv::Mat1f values = few.reshape(1);
  std::vector<double> samples;
  std::copy_if(values.begin(), values.end(), std::back_inserter(samples),
               [](float value) { return std::isfinite(value); });
  const double least_width = image.depth() >= CV_32F ? 1e-4 : 32;
  const double low = Quantile(samples, kLeftOutShare);
  return {low, std::max(Quantile(samples, 1 - kLeftOutShare), low + least_width)};
}

bool Suits(const Interval& window, const Interval& used) {
  constexpr double kLeastFilledShare = 0.25;
  return used.low >= window.low && used.high <= window.high &&
         used.Width() >= kLeastFilledShare * window.Width();
}

/// The whole range of 8, 10, 12, 14 or 16 bits or of 0 to 1, or else the values with some room.
Interval ChooseWindow(const Interval& used) {
  constexpr double kRoomShare = 0.25;
  for (const double white : {1, 255, 1023, 4095, 16383, 65535}) {
    if (Suits({0, white}, used)) return {0, white};
  }
  const double room = kRoomShare * used.Width();
  return {used.low < 0 ? used.low - room : std::max(0.0, used.low - room), used.high + room};
}

}  // namespace

cv::Mat BitDepthReducer::operator()(const cv::Mat& image) {
  if (image.depth() == CV_8U) return image;
  if (const Interval used = UsedValues(image); !Suits(window_, used)) window_ = ChooseWindow(used);
  const double gain = 255 / window_.Width();
  cv::Mat bytes;
  image.convertTo(bytes, CV_8U, gain, -gain * window_.low);
  return bytes;
}

}  // namespace flowslam
