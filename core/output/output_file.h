#pragma once

#include <filesystem>
#include <functional>
#include <opencv2/core/mat.hpp>
#include <string_view>

#include "flowslam/files.h"

namespace flowslam {

/// A file without a buffer: what is written survives the process. A failure, such as a full disk,
/// throws std::runtime_error and leaves no part of that write behind.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path, bool append = false);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void Write(std::string_view bytes);

 private:
  std::filesystem::path path_;
  int descriptor_;
};

void WriteFile(const std::filesystem::path& path, std::string_view bytes);

/// Has `write` make a draft beside the file, which takes the file's place once it is on the disk.
/// Whatever fails, the old file stays whole.
void ReplaceFile(const std::filesystem::path& path,
                 const std::function<void(const std::filesystem::path& draft)>& write);

/// In the format that the extension names.
std::string EncodeImage(const std::string& extension, const cv::Mat& image, int jpeg_quality = 82);
void WriteImage(const std::filesystem::path& path, const cv::Mat& image);

/// Middlebury's .flo or KITTI's PNG, as ReadFlowFile takes them. Only the PNG stores validity.
void WriteFlowFile(const std::filesystem::path& path, const FlowFile& flow);
void WriteCovarianceFile(const std::filesystem::path& path, const cv::Mat3f& covariance);

}  // namespace flowslam
