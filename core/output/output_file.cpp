#include "core/output/output_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <opencv2/imgcodecs.hpp>

namespace flowslam {
namespace {

[[noreturn]] void FailToWrite(const std::filesystem::path& path, const std::string& cause) {
  throw std::runtime_error(fmt::format(
      "cannot write {}: {}; free some space, or choose another place", path.string(), cause));
}

[[noreturn]] void FailToWrite(const std::filesystem::path& path, int error) {
  FailToWrite(path, std::generic_category().message(error));
}

void FlushToDisk(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int error = descriptor >= 0 && fsync(descriptor) == 0 ? 0 : errno;
  if (descriptor >= 0) close(descriptor);
  if (error != 0) throw std::system_error(error, std::generic_category());
}

template <typename T>
std::string_view BytesOf(const T* values, std::size_t count) {
  return {reinterpret_cast<const char*>(values), count * sizeof(T)};
}

}  // namespace

OutputFile::OutputFile(std::filesystem::path path, bool append)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(),
                       O_WRONLY | O_CREAT | O_CLOEXEC | O_APPEND | (append ? 0 : O_TRUNC), 0666)) {
  if (descriptor_ < 0) FailToWrite(path_, errno);
}

OutputFile::~OutputFile() { close(descriptor_); }

void OutputFile::Write(std::string_view bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t written = write(descriptor_, bytes.data() + done, bytes.size() - done);
    if (written >= 0) {
      done += written;
    } else if (const int error = errno; error != EINTR) {
      std::error_code ignored;
      std::filesystem::resize_file(path_, std::filesystem::file_size(path_, ignored) - done,
                                   ignored);
      FailToWrite(path_, error);
    }
  }
}

void WriteFile(const std::filesystem::path& path, std::string_view bytes) {
  OutputFile(path).Write(bytes);
}

void ReplaceFile(const std::filesystem::path& path,
                 const std::function<void(const std::filesystem::path& draft)>& write) {
  const std::filesystem::path draft = fmt::format("{}.{}.draft", path.string(), getpid());
  std::error_code ignored;
  try {
    std::filesystem::remove(draft);
    write(draft);
    FlushToDisk(draft);
    std::filesystem::rename(draft, path);
  } catch (const std::exception& error) {
    std::filesystem::remove(draft, ignored);
    FailToWrite(path, error.what());
  }
}

std::string EncodeImage(const std::string& extension, const cv::Mat& image, int jpeg_quality) {
  std::vector<uchar> bytes;
  cv::imencode(extension, image, bytes,
               extension == ".jpg" ? std::vector<int>{cv::IMWRITE_JPEG_QUALITY, jpeg_quality}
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
