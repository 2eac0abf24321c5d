#pragma once

#include <filesystem>
#include <memory>
#include <opencv2/core/mat.hpp>
#include <stop_token>

#include "flowslam/trajectory.h"

namespace flowslam {

/// The pictures of a video file or a stream, through FFmpeg's libraries. A file never opens a URL,
/// not even one that a playlist names, and a stream never opens a file.
class VideoDecoder {
 public:
  /// Both throw InputError. A stream starts at its next key frame, and ends any wait once `closing`
  /// is requested. What a server holds as a file or a playlist is played at its own speed.
  explicit VideoDecoder(const std::filesystem::path& file);
  VideoDecoder(const std::string& url, std::stop_token closing);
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

/// A part of a track that holds neither pictures nor sound. Its times are as VideoDecoder's.
struct DataPacket {
  double start_s = 0;
  double end_s = 0;
  std::string bytes;
};

/// The first track of a video file with this tag of four letters, up to its first `max_packets`.
/// Empty if there is none. Throws InputError, also if they take over `max_bytes`.
std::vector<DataPacket> ReadDataTrack(const std::filesystem::path& file, std::string_view tag,
                                      std::size_t max_packets, std::size_t max_bytes);

}  // namespace flowslam
