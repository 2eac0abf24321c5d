#pragma once

#include <atomic>

#include "frames/sequence.h"

namespace flowslam {

/// What is live or comes through a pipe cannot be read twice.
bool CanPreview(const Sequence& sequence);

/// The frames of a sequence, read once more: small, grey, and with their distortion.
class Preview {
 public:
  /// It ends after `max_frames`, or once `stop` is not 0.
  Preview(const Sequence& sequence, int max_side_px, int max_frames, const std::atomic<int>* stop);

  /// The frame that is `step` after the last, or the first readable one from there.
  std::optional<Frame> Next(int step = 1);
  /// The next readable frame whose time is at least this.
  std::optional<Frame> NextFrom(double time_s);
  bool Stopped() const { return stop_ != nullptr && *stop_ != 0; }

 private:
  std::unique_ptr<FrameSource> source_;
  cv::Size stored_size_;
  cv::Size size_;
  BitDepthReducer to_bytes_;
  int frames_left_;
  const std::atomic<int>* stop_;
};

}  // namespace flowslam
