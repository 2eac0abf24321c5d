#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <opencv2/core/mat.hpp>

#include "datasets/dataset.h"

namespace flowslam {

struct RawFrame {
  int index = 0;
  Nanoseconds time = 0;
  std::string name;  ///< For messages.
  cv::Mat image;     ///< Empty if it could not be read.
  std::optional<std::chrono::steady_clock::time_point> arrival = {};  ///< From a live source.
  cv::Mat other_half = {};  ///< Of the stored frame, if `image` is only one half.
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
  /// A pixel's width over its height.
  virtual double PixelAspect() const { return 1; }
  /// After the last frame: why the input ended early, or nothing.
  virtual std::string Truncation() const { return ""; }
};

/// The frames with only their half that the dataset names, if it names one.
std::unique_ptr<FrameSource> InHalves(std::unique_ptr<FrameSource> frames, const Dataset& dataset);

/// The frames of any dataset that is not live. It must outlive them.
std::unique_ptr<FrameSource> OpenFrames(const Dataset& dataset, const FrameRange& range);

}  // namespace flowslam
