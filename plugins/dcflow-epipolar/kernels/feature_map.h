#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>

namespace flowslam::dcflow {

/// Two channels of one cell, as 16-bit integers, with the even channel in the low half. One
/// instruction multiplies both, and they take half the cache that floats would.
using ChannelPair = std::int32_t;

/// The integer that stands for 1.
inline constexpr float kFeatureUnit = 1 << 14;

constexpr int EvenChannel(ChannelPair pair) { return static_cast<std::int16_t>(pair); }
constexpr int OddChannel(ChannelPair pair) { return pair >> 16; }
constexpr int DotOfPairs(ChannelPair left, ChannelPair right) {
  return EvenChannel(left) * EvenChannel(right) + OddChannel(left) * OddChannel(right);
}

/// Unit feature vectors, inside a margin of zeros. A row holds its pairs of channels one after
/// another, so that one load fetches the same pair of several neighbouring cells.
class FeatureMap {
 public:
  static constexpr int kMargin = 8;

  FeatureMap() = default;
  /// Only the rows of the margin are set. Whoever fills a row then calls ClearMargins on it.
  FeatureMap(int width, int height, int channels)
      : width_(width),
        height_(height),
        pairs_(channels / 2),
        stride_((width + 15) / 16 * 16 + 2 * kMargin),
        values_(new ChannelPair[static_cast<std::size_t>(RowStride()) * (height + 2 * kMargin)]) {
    std::fill_n(At(-kMargin, -kMargin), kMargin * RowStride(), 0);
    std::fill_n(At(-kMargin, height), kMargin * RowStride(), 0);
  }

  void ClearMargins(int y) {
    for (int pair = 0; pair < pairs_; ++pair) {
      std::fill_n(At(-kMargin, y) + pair * stride_, kMargin, 0);
      std::fill_n(At(width_, y) + pair * stride_, kMargin, 0);
    }
  }

  int Width() const { return width_; }
  int Height() const { return height_; }
  int Pairs() const { return pairs_; }
  int Stride() const { return stride_; }
  int RowStride() const { return stride_ * pairs_; }

  /// The first pair of a cell. The others follow, Stride() apart.
  ChannelPair* At(int x, int y) const {
    return values_.get() + static_cast<std::ptrdiff_t>(y + kMargin) * RowStride() + x + kMargin;
  }

 private:
  int width_ = 0;
  int height_ = 0;
  int pairs_ = 0;
  int stride_ = 0;
  std::shared_ptr<ChannelPair[]> values_;
};

}  // namespace flowslam::dcflow
