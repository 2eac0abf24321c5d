#pragma once

#include <deque>

#include "core/input/frame_source.h"
#include "core/input/image_file.h"
#include "core/input/rectifier.h"
#include "flowslam/dataset_reader.h"

namespace flowslam {

/// A dataset, opened and checked, as frames for the pipeline.
class Sequence {
 public:
  /// Throws InputError for all that can be known before the first frame.
  explicit Sequence(const InputOptions& options);
  Sequence(const Sequence&) = delete;
  Sequence& operator=(const Sequence&) = delete;

  const Dataset& Files() const { return dataset_; }
  const Camera& Pinhole() const { return rectifier_.Pinhole(); }
  cv::Size OriginalSize() const { return size_; }
  const FrameSource& Source() const { return *source_; }

  std::optional<InputFrame> Next();

 private:
  cv::Size ReadAhead();

  Dataset dataset_;
  std::unique_ptr<FrameSource> source_;
  std::deque<RawFrame> ahead_;
  cv::Size size_;
  Rectifier rectifier_;
  BitDepthReducer to_bytes_;
};

}  // namespace flowslam
