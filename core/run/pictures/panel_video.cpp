#include "pictures/panel_video.h"

#include <fmt/format.h>

#include "flowslam/error.h"
#include "flowslam/ffmpeg_log.h"
#include "flowslam/files.h"

namespace flowslam {

PanelVideo::PanelVideo(std::filesystem::path file, cv::Size size, double fps, bool force)
    : file_(std::filesystem::absolute(file)) {
  if (!force && std::filesystem::exists(file_)) {
    throw InputError(fmt::format("{} exists; choose another --video, or pass --force to replace it",
                                 file_.string()));
  }
  std::error_code ignored;
  std::filesystem::create_directories(file_.parent_path(), ignored);
  const int codec = Extension(file_) == ".avi" ? cv::VideoWriter::fourcc('M', 'J', 'P', 'G')
                                               : cv::VideoWriter::fourcc('a', 'v', 'c', '1');
  const KeptFfmpegLogLevel level;
  if (!writer_.open(file_, cv::CAP_FFMPEG, codec, fps, size)) {
    throw InputError(fmt::format(
        "cannot write the video {}; give a writable path that ends in .mp4, .mkv or .avi",
        file_.string()));
  }
}

void PanelVideo::Write(const cv::Mat3b& picture) {
  writer_.write(picture);
  ++frames_;
}

void PanelVideo::Close() {
  const KeptFfmpegLogLevel level;
  writer_.release();
  if (frames_ > 0 &&
      cv::VideoCapture(file_, cv::CAP_FFMPEG).get(cv::CAP_PROP_FRAME_COUNT) < frames_ - 1) {
    throw std::runtime_error(fmt::format(
        "the video {} is incomplete; free some space, or choose another place", file_.string()));
  }
}

}  // namespace flowslam
