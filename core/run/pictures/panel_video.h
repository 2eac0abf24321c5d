#pragma once

#include <filesystem>
#include <opencv2/videoio.hpp>

namespace flowslam {

/// The video of `run --video`.
class PanelVideo {
 public:
  /// Throws InputError if the file cannot be made, or exists and `force` is not set.
  PanelVideo(std::filesystem::path file, cv::Size size, double fps, bool force);

  void Write(const cv::Mat3b& picture);

  /// OpenCV does not report a failed write, so this reads the file back, and throws if it is short.
  void Close();

 private:
  std::filesystem::path file_;
  cv::VideoWriter writer_;
  int frames_ = 0;
};

}  // namespace flowslam
