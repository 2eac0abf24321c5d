#pragma once

#include <limits>

#include "core/config/core_options.h"
#include "core/input/timestamp.h"

namespace flowslam {

/// Frames first, first + step, ... before end.
struct FrameRange {
  int first = 0;
  int end = std::numeric_limits<int>::max();
  int step = 1;

  /// From "FIRST:END[:STEP]", in which any part may be left out.
  static FrameRange Parse(const std::string& text);
  int CountWithin(int frames) const {
    return static_cast<int>(
        std::max<std::int64_t>(0, (std::int64_t{std::min(end, frames)} - first + step - 1) / step));
  }
};

/// Where a sequence's parts are.
struct Dataset {
  std::string layout;  ///< video, images, KITTI, EuRoC or TUM.
  std::filesystem::path path;
  std::vector<std::filesystem::path> images;  ///< Empty for a video.
  std::vector<Nanoseconds> times;             ///< One for each image.
  std::filesystem::path calibration;          ///< Empty if there is none.
  std::filesystem::path truth;                ///< Empty if there is none.
  int camera_index = 0;
};

/// Recognises the layout of `options.path`. What the options name wins over what it holds.
Dataset FindDataset(const InputOptions& options);

}  // namespace flowslam
