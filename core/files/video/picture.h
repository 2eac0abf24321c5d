#pragma once

#include <chrono>
#include <functional>
#include <opencv2/core/mat.hpp>
#include <optional>

#include "flowslam/trajectory.h"

namespace flowslam {

using Moment = std::chrono::steady_clock::time_point;

/// One picture of a video, a stream or a camera.
struct Picture {
  Nanoseconds time = 0;  ///< Since the first.
  /// Turned as a player shows it: BGR of 8 bits, or grey of 16 if it is stored so. Converting takes
  /// time, so it waits for this call. Only one thread may make such calls for a source.
  std::function<cv::Mat()> image;
  bool is_one_field = false;  ///< Whether half of its rows were replaced, for being interlaced.

  // These two concern a live source.
  std::optional<Moment> arrival = {};  ///< When its last byte came, before it was decoded.
  int skipped_before = 0;              ///< Pictures that were never decoded, to catch up.
};

/// What a source of frames has learnt so far.
struct SourceNotes {
  double pixel_aspect = 1;    ///< A pixel's width over its height, in the turned picture.
  bool is_spherical = false;  ///< Whether the container says that it is 360-degree video.
  std::string times_source;   ///< Empty unless the source decides that.
  std::string capture_mode;   ///< Of a camera.
  std::vector<std::string> warnings;
  std::string truncation;  ///< After the last frame: why the input ended early, or nothing.
  bool stalled = false;    ///< Whether that was for want of live frames.
};

/// A camera or a stream.
class LivePictures {
 public:
  virtual ~LivePictures() = default;

  /// Waits for the next picture. Nothing at the end, or once the source is being closed.
  virtual std::optional<Picture> Next() = 0;
  virtual SourceNotes Notes() const = 0;
};

}  // namespace flowslam
