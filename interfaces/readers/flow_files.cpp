#include <fmt/format.h>

#include <fstream>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "flowslam/error.h"
#include "flowslam/files.h"
#include "flowslam/image_size.h"

namespace flowslam {
namespace {

cv::Mat ReadTypedImage(const std::filesystem::path& file, int type, const char* description) {
  cv::Size2l size;
  if (std::filesystem::is_regular_file(file)) {
    std::ifstream header(file, std::ios::binary);
    size = DeclaredImageSize(header);
  }
  RequireImageWithinLimit(file, size.width, size.height);
  cv::Mat image;
  try {
    if (!size.empty()) image = cv::imread(file, cv::IMREAD_UNCHANGED);
  } catch (const cv::Exception&) {
    image.release();
  }
  if (image.empty() || image.type() != type) {
    throw InputError(fmt::format("{} is missing, or is not {}; check the path and the format",
                                 file.string(), description));
  }
  cv::cvtColor(image, image, cv::COLOR_BGR2RGB);
  return image;
}

FlowFile ReadKittiFlow(const std::filesystem::path& file) {
  const cv::Mat3w image = ReadTypedImage(file, CV_16UC3, "a 16-bit KITTI flow image");
  FlowFile result{cv::Mat2f(image.size(), cv::Vec2f()), cv::Mat1b(image.size(), 0)};
  for (int i = 0; i < image.size().area(); ++i) {
    if (image(i)[2] == 0) continue;
    result.flow(i) = (cv::Vec2f(image(i)[0], image(i)[1]) - cv::Vec2f::all(32768)) / 64;
    result.valid(i) = 255;
  }
  return result;
}

FlowFile ReadMiddleburyFlow(const std::filesystem::path& file) {
  constexpr float kUnknownFlow = 1e9F;
  struct {
    char tag[4];
    std::int32_t width, height;
  } header{};
  std::ifstream stream(file, std::ios::binary);
  stream.read(reinterpret_cast<char*>(&header), sizeof header);
  const std::int64_t pixels = std::int64_t{header.width} * header.height;
  if (!stream || std::string_view(header.tag, 4) != "PIEH" || header.width <= 0 || pixels <= 0 ||
      std::cmp_not_equal((std::filesystem::file_size(file) - sizeof header) / sizeof(cv::Vec2f),
                         pixels)) {
    throw InputError(
        fmt::format("{} is missing, cut short, or not a .flo file; check the path and the format",
                    file.string()));
  }
  RequireImageWithinLimit(file, header.width, header.height);
  FlowFile result{cv::Mat2f(header.height, header.width),
                  cv::Mat1b(header.height, header.width, 255)};
  stream.read(result.flow.ptr<char>(), pixels * std::int64_t{sizeof(cv::Vec2f)});
  for (int i = 0; i < pixels; ++i) {
    if (std::abs(result.flow(i)[0]) + std::abs(result.flow(i)[1]) < kUnknownFlow) continue;
    result.flow(i) = {};
    result.valid(i) = 0;
  }
  return result;
}

}  // namespace

FlowFile ReadFlowFile(const std::filesystem::path& file) {
  return Extension(file) == ".png" ? ReadKittiFlow(file) : ReadMiddleburyFlow(file);
}

cv::Mat3f ReadCovarianceFile(const std::filesystem::path& file) {
  return ReadTypedImage(file, CV_32FC3, "a three-channel PFM image");
}

}  // namespace flowslam
