#pragma once

#include <algorithm>
#include <memory>

namespace flowslam::dcflow {

/// Unit feature vectors, inside a margin of zeros. A row holds its channels one after another, so
/// that one load fetches a channel of neighbouring cells.
class FeatureMap {
 public:
  static constexpr int kMargin = 8;

  FeatureMap() = default;
  /// Only the rows of the margin are set. Whoever fills a row then calls ClearMargins on it.
  FeatureMap(int width, int height, int channels)
      : width_(width),
        height_(height),
        channels_(channels),
        stride_((width + 15) / 16 * 16 + 2 * kMargin),
        values_(new float[static_cast<std::size_t>(RowStride()) * (height + 2 * kMargin)]) {
    std::fill_n(At(-kMargin, -kMargin), kMargin * RowStride(), 0.0F);
    std::fill_n(At(-kMargin, height), kMargin * RowStride(), 0.0F);
  }

  void ClearMargins(int y) {
    for (int channel = 0; channel < channels_; ++channel) {
      std::fill_n(At(-kMargin, y) + channel * stride_, kMargin, 0.0F);
      std::fill_n(At(width_, y) + channel * stride_, kMargin, 0.0F);
    }
  }

  int Width() const { return width_; }
  int Height() const { return height_; }
  int Channels() const { return channels_; }
  int Stride() const { return stride_; }
  int RowStride() const { return stride_ * channels_; }

  /// The first channel of a cell. The others follow, Stride() apart.
  float* At(int x, int y) const {
    return values_.get() + static_cast<std::ptrdiff_t>(y + kMargin) * RowStride() + x + kMargin;
  }

 private:
  int width_ = 0;
  int height_ = 0;
  int channels_ = 0;
  int stride_ = 0;
  std::shared_ptr<float[]> values_;
};

}  // namespace flowslam::dcflow
