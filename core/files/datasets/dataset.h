#pragma once

#include <limits>

#include "config/core_options.h"
#include "flowslam/bag.h"
#include "flowslam/calibration.h"
#include "images/photo_orientation.h"
#include "times/timestamp.h"
#include "video/video_decoder.h"

namespace flowslam {

/// Frames first, first + step, ... before end.
struct FrameRange {
  int first = 0;
  int end = std::numeric_limits<int>::max();
  int step = 1;

  /// From "FIRST:END[:STEP]", in which any part may be left out.
  static FrameRange Parse(const std::string& text);
  bool Selects(int index) const {
    return index >= first && index < end && (index - first) % step == 0;
  }
  int CountWithin(int frames) const {
    return static_cast<int>(
        std::max<std::int64_t>(0, (std::int64_t{std::min(end, frames)} - first + step - 1) / step));
  }
};

/// Where a sequence's parts are.
struct Dataset {
  std::string layout;  ///< One of DatasetLayouts.
  std::filesystem::path path;
  std::vector<std::filesystem::path> images;  ///< Empty for a video.
  std::vector<Nanoseconds> times;             ///< One for each image.
  std::filesystem::path calibration;          ///< Empty if there is none.
  std::filesystem::path truth;                ///< Empty if there is none.
  int camera_index = 0;
  std::string times_source;  ///< A file, or what else gave the times.
  TimeUnit time_unit;        ///< Empty if they were not read from text.
  /// The lens of a dataset that states it only in its manual, for frames of these sizes.
  std::vector<Calibration> published_lenses;
  PhotoOrientation orientation;  ///< A Sequence chooses it.
  Bag bag;                       ///< A Sequence opens it. Without a topic for any other layout.
  std::string url;               ///< Of a stream. Unlike `path`, it has the password.
  /// The logs of other sensors that lie beside the frames. Each is empty if there is none.
  std::filesystem::path imu_log;
  std::filesystem::path imu_calibration;
  std::filesystem::path gps_log;
  std::filesystem::path depth_images;  ///< A folder, or a list with their times.
  std::filesystem::path second_camera;
  double published_baseline_m = 0;  ///< As for the lens.
  std::string half;  ///< The half of each stored frame that is the camera's. Empty for the whole.
  Recording recording;                ///< Without chapters for any layout but a video.
  std::vector<std::string> warnings;  ///< Of the files that are left out.

  bool IsStream() const { return layout == "stream" || layout == "camera"; }
  bool IsLive() const { return IsStream() || bag.is_live; }
};

std::vector<std::string> DatasetLayouts();

/// Recognises the layout of `options.path`. What the options name wins over what it holds.
Dataset FindDataset(const InputOptions& options);

/// The topics of a running robot, which are read as a bag's are.
Dataset DatasetOfTopics(const InputOptions& options);

/// How a run of this input is scored.
ScoreOptions ScoreOptionsFor(const InputOptions& options, const Dataset& dataset,
                             const std::string& alignment);

/// Reads the truth, so that a run is refused before it starts if the user named one that is
/// unreadable. If that one was only found, this returns a warning instead.
std::string CheckTruth(const InputOptions& options, const Dataset& dataset);

}  // namespace flowslam
