#pragma once

#include <filesystem>
#include <memory>
#include <opencv2/core/mat.hpp>

#include "flowslam/trajectory.h"

namespace flowslam {

/// The pictures of a video file, through FFmpeg's libraries. It never opens a URL, not even one
/// that a playlist names.
class VideoDecoder {
 public:
  /// Throws InputError.
  explicit VideoDecoder(const std::filesystem::path& file);
  ~VideoDecoder();

  /// Moves on to the next picture. False at the end.
  bool Advance();
  /// The container's time of the picture, since the first.
  Nanoseconds Time() const;
  /// The picture, turned as a player shows it: BGR of 8 bits, or grey of 16 if it is stored so.
  cv::Mat Image();

  /// A pixel's width over its height, in the turned picture.
  double PixelAspect() const;
  /// What the header claims, or 0.
  int ExpectedCount() const;
  /// After the last picture: what shows that the file ends early, or nothing.
  std::string SignOfTruncation() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace flowslam
