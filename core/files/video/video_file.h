#pragma once

#include <filesystem>

#include "video/track.h"

namespace flowslam {

/// The packets of a file's pictures.
class VideoFile {
 public:
  /// Throws InputError.
  explicit VideoFile(const std::filesystem::path& file);

  const std::shared_ptr<const Track>& PictureTrack() const { return track_; }
  /// What the header claims, or 0.
  int ExpectedCount() const;

  /// Nothing at the end.
  Owned<AVPacket> NextPacket();
  /// After that: what shows that the file ends early, or nothing.
  std::string SignOfTruncation(int pictures) const;

 private:
  /// When the packets that were read end, and when the header says that they do.
  std::pair<double, double> ActualAndDeclaredEndS() const;
  bool IndexPointsPastTheEnd() const;

  Owned<AVFormatContext> format_;
  AVStream* stream_ = nullptr;
  std::shared_ptr<const Track> track_;
  std::int64_t packets_ = 0;
  int read_error_ = 0;
  bool last_packet_is_cut_ = false;
  double own_end_s_ = 0;
  double any_end_s_ = 0;  ///< Of the packets of all tracks, sound included.
};

}  // namespace flowslam
