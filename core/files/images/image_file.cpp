#include "images/image_file.h"

#include <fmt/core.h>

#include <fstream>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>
#include <sstream>

#include "flowslam/error.h"
#include "images/bit_depth.h"
#include "images/plain_png.h"

namespace flowslam {
namespace {

std::int64_t ReadBigEndian(std::istream& file, int bytes) {
  std::int64_t value = 0;
  for (int i = 0; i < bytes; ++i) value = value << 8 | (file.get() & 0xFF);
  return file ? value : 0;
}

/// The width and height in a PNG's or a JPEG's header, or zeros.
std::pair<std::int64_t, std::int64_t> DeclaredSize(std::istream& file) {
  const std::int64_t magic = ReadBigEndian(file, 2);
  if (magic == 0x8950) {
    const std::int64_t width = ReadBigEndian(file.seekg(16), 4);
    return {width, ReadBigEndian(file, 4)};
  }
  while (magic == 0xFFD8 && file) {
    const std::int64_t marker = ReadBigEndian(file, 2);
    const std::int64_t length = ReadBigEndian(file, 2);
    if (marker < 0xFF00 || length < 2) break;
    if (marker >= 0xFFC0 && marker <= 0xFFC3) {
      const std::int64_t height = ReadBigEndian(file.ignore(1), 2);
      return {ReadBigEndian(file, 2), height};
    }
    file.ignore(length - 2);
  }
  return {0, 0};
}

/// Calls `decode` with the flags that keep the channels and the bit depth.
template <typename Decode>
cv::Mat DecodeWithinLimit(const std::filesystem::path& name, Decode decode) {
  cv::Mat image;
  try {
    image = decode(cv::IMREAD_ANYCOLOR | cv::IMREAD_ANYDEPTH);
  } catch (const cv::Exception&) {
    return {};
  }
  RequireImageWithinLimit(name, image.cols, image.rows);
  return image;
}

}  // namespace

void RequireImageWithinLimit(const std::filesystem::path& file, std::int64_t width,
                             std::int64_t height) {
  if (width == 0 || height <= kMaxImagePixels / width) return;
  throw InputError(fmt::format("{} is {}x{}, over the limit of {} megapixels; shrink it",
                               file.string(), width, height, kMaxImagePixels / 1'000'000));
}

cv::Size StoredSize(const std::filesystem::path& file) {
  if (std::error_code error; !std::filesystem::is_regular_file(file, error)) return {};
  std::ifstream header(file, std::ios::binary);
  const auto [width, height] = DeclaredSize(header);
  RequireImageWithinLimit(file, width, height);
  return {static_cast<int>(width), static_cast<int>(height)};
}

cv::Mat DecodeImage(const std::filesystem::path& file, int flags) {
  if (std::error_code error; !std::filesystem::is_regular_file(file, error)) return {};
  StoredSize(file);  // It refuses one that is too large.
  std::ifstream stream(file, std::ios::binary);
  if (cv::Mat image = DecodePlainPng(stream); !image.empty()) return image;
  return DecodeWithinLimit(file, [&](int kept) { return cv::imread(file, kept | flags); });
}

cv::Mat DecodeImageBytes(const std::vector<std::uint8_t>& bytes, const std::string& name) {
  std::istringstream stream(std::string(bytes.begin(), bytes.end()));
  const auto [width, height] = DeclaredSize(stream);
  RequireImageWithinLimit(name, width, height);
  if (cv::Mat image = DecodePlainPng(stream.seekg(0)); !image.empty()) return image;
  return DecodeWithinLimit(
      name, [&](int kept) { return cv::imdecode(bytes, kept | cv::IMREAD_IGNORE_ORIENTATION); });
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
