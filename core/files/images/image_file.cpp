#include "images/image_file.h"

#include <fmt/format.h>

#include <fstream>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>
#include <sstream>

#include "flowslam/error.h"
#include "images/bit_depth.h"
#include "images/heif.h"
#include "images/plain_png.h"

namespace flowslam {
namespace {

/// These flags keep the channels and the bit depth.
constexpr int kAsStored = cv::IMREAD_ANYCOLOR | cv::IMREAD_ANYDEPTH;

cv::Size WithinLimit(const cv::Size2l& size, const std::filesystem::path& name) {
  RequireImageWithinLimit(name, size.width, size.height);
  return size.empty() ? cv::Size()
                      : cv::Size(static_cast<int>(size.width), static_cast<int>(size.height));
}

}  // namespace

cv::Size StoredSize(const std::filesystem::path& file) {
  if (std::error_code error; !std::filesystem::is_regular_file(file, error)) return {};
  std::ifstream header(file, std::ios::binary);
  const cv::Size2l size = DeclaredImageSize(header);
  return WithinLimit(size.empty() && IsHeif(file) ? SizeOfHeif(file) : size, file);
}

cv::Mat DecodeImage(const std::filesystem::path& file, int flags) {
  if (StoredSize(file).empty()) return {};
  std::ifstream stream(file, std::ios::binary);
  if (cv::Mat image = DecodePlainPng(stream); !image.empty()) return image;
  if (IsHeif(file)) return DecodeHeif(file);
  try {
    return cv::imread(file, kAsStored | flags);
  } catch (const cv::Exception&) {
    return {};
  }
}

cv::Mat DecodeImageBytes(const std::vector<std::uint8_t>& bytes, const std::string& name) {
  std::istringstream stream(std::string(bytes.begin(), bytes.end()));
  const cv::Size size = WithinLimit(DeclaredImageSize(stream), name);
  if (size.empty()) return {};
  if (cv::Mat image = DecodePlainPng(stream); !image.empty()) return image;
  return DecodeImageOfSize(bytes, size, kAsStored);
}

Frame FrameFromImage(const cv::Mat& image) {
  if (image.channels() == 1) return {.grey = image};
  Frame frame{.colour = image};
  cv::cvtColor(image, frame.grey, cv::COLOR_BGR2GRAY);
  return frame;
}

Frame ReadFrame(const std::filesystem::path& file) {
  const cv::Mat image = DecodeImage(file);
  if (image.empty()) {
    throw InputError(
        fmt::format("{} is missing, or is no image; check the path and the format", file.string()));
  }
  return FrameFromImage(BitDepthReducer()(image));
}

}  // namespace flowslam
