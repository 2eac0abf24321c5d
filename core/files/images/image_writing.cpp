#include "images/image_writing.h"
#include <fmt/format.h>
#include <array>
#include <opencv2/imgcodecs.hpp>
#include "flowslam/write_file.h"

namespace flowslam {
namespace {

template <typename T>
std::string_view BytesOf(const T* values, std::size_t count) {
  return {reinterpret_cast<const char*>(values), count * sizeof(T)};
}

}  // namespace

std::string EncodeImage(const std::string& extension, const cv::Mat& image, int jpeg_quality) {
  std::vector<uchar> bytes;
  cv::imencode(extension, image, bytes,
               extension == ".jpg" || extension == ".jpeg"
                   ? std::vector<int>{cv::IMWRITE_JPEG_QUALITY, jpeg_quality}
                   : std::vector<int>());
  return {bytes.begin(), bytes.end()};
}

void WriteImage(const std::filesystem::path& path, const cv::Mat& image) {
  WriteFile(path, EncodeImage(Extension(path), image));
}

void WriteFlowFile(const std::filesystem::path& path, const FlowFile& flow) {
  if (Extension(path) == ".png") {
    cv::Mat3w image(flow.flow.size());
    for (int i = 0; i < image.size().area(); ++i) {
      image(i) = cv::Vec3f(flow.valid(i) != 0 ? 1 : 0, flow.flow(i)[1] * 64 + 32768,
                           flow.flow(i)[0] * 64 + 32768);
    }
    WriteImage(path, image);
    return;
  }
  const std::array<std::int32_t, 2> size{flow.flow.cols, flow.flow.rows};
  std::string bytes = "PIEH";
  bytes += BytesOf(size.data(), size.size());
  for (int row = 0; row < flow.flow.rows; ++row) bytes += BytesOf(flow.flow[row], flow.flow.cols);
  WriteFile(path, bytes);
}

void WriteCovarianceFile(const std::filesystem::path& path, const cv::Mat3f& covariance) {
  // A negative scale means little-endian, and rows run from the bottom up.
  std::string bytes = fmt::format("PF\n{} {}\n-1\n", covariance.cols, covariance.rows);
  for (int row = covariance.rows - 1; row >= 0; --row) {
    bytes += BytesOf(covariance[row], covariance.cols);
  }
  WriteFile(path, bytes);
}

}  // namespace flowslam
