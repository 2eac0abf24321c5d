#pragma once

#include <cstdio>
#include <memory>

#include "flowslam/run.h"

namespace flowslam {

/// Prints each pose as it is made, as a row of a TUM file. A frame with no pose gets a comment.
class PosePrinter {
 public:
  /// With "-" it takes standard output for itself, and all else that is printed there goes to
  /// standard error. A file is opened at the first pose.
  explicit PosePrinter(std::filesystem::path file);

  /// `in_map` asks for the pose in the loaded map. If the reader of a pipe has gone, this ends the
  /// run as SIGTERM would.
  void Print(const InputFrame& input, const FrameResult& result, bool in_map);

 private:
  struct Close {
    void operator()(std::FILE* stream) const { std::fclose(stream); }
  };

  std::filesystem::path file_;
  std::unique_ptr<std::FILE, Close> stream_;
};

}  // namespace flowslam
