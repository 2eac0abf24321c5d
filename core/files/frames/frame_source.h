#pragma once

#include <atomic>
#include <memory>

#include "datasets/dataset.h"
#include "video/picture.h"

namespace flowslam {

struct RawFrame {
  int index = 0;
  Nanoseconds time = 0;
  std::string name;                    ///< For messages.
  cv::Mat image;                       ///< Empty if it could not be read.
  std::optional<Moment> arrival = {};  ///< From a live source.
  cv::Mat other_half = {};             ///< Of the stored frame, if `image` is only one half.
  bool is_one_field = false;           ///< As in Picture.
  Nanoseconds time_shift = 0;          ///< What was added to its stamp, to make the times rise.
};

/// The selected frames of a dataset, decoded one at a time.
class FrameSource {
 public:
  virtual ~FrameSource() = default;

  virtual std::optional<RawFrame> Next() = 0;
  /// Passes over one frame, at less cost than reading it.
  virtual void Skip() = 0;
  /// How many frames Next will give. For a video this is what its header claims, or 0.
  virtual int ExpectedCount() const = 0;
  virtual SourceNotes Notes() const { return {}; }
};

/// The frames of any dataset but a stream, as they are stored. It must outlive them.
std::unique_ptr<FrameSource> OpenStoredFrames(const Dataset& dataset, const FrameRange& range);

}  // namespace flowslam
