// FFmpeg has one log level for the whole process. The library leaves it as it finds it.
#pragma once

namespace flowslam {

/// For a program's main function. What matters of FFmpeg's messages is in our own errors.
void QuietenFfmpeg();

/// Puts the level back at the end of a scope, such as one in which OpenCV opens a video.
class KeptFfmpegLogLevel {
 public:
  KeptFfmpegLogLevel();
  KeptFfmpegLogLevel(const KeptFfmpegLogLevel&) = delete;
  KeptFfmpegLogLevel& operator=(const KeptFfmpegLogLevel&) = delete;
  ~KeptFfmpegLogLevel();

 private:
  int level_;
};

}  // namespace flowslam
