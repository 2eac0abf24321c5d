#pragma once

#include <filesystem>
#include <memory>

#include "video/picture.h"

namespace flowslam {

/// One video, which a camera may have split into several files.
struct Recording {
  std::vector<std::filesystem::path> chapters;
  double fps = 10;  ///< For a format that holds no times.
  bool deinterlace = true;
};

/// The pictures of a recording, through FFmpeg's libraries.
class VideoDecoder {
 public:
  /// Throws InputError if a chapter is no video, or if their sizes differ.
  explicit VideoDecoder(Recording recording);
  ~VideoDecoder();

  /// Nothing at the end, which a truncated chapter brings early.
  std::optional<Picture> Next();

  /// What the headers claim, or 0.
  int ExpectedCount() const;
  const SourceNotes& Notes() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// When each chapter starts, on the clock of the pictures, by the files' headers.
std::vector<double> ChapterStartsS(const std::vector<std::filesystem::path>& chapters);

}  // namespace flowslam
