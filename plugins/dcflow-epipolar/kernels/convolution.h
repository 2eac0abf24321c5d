#pragma once

#include <array>
#include <vector>

#include "kernels/feature_map.h"

namespace flowslam::dcflow {

/// A 3x3 convolution without padding.
struct Layer {
  static constexpr int kOutputBlock = 4;  ///< `outputs` is a multiple of this.

  int inputs = 0;
  int outputs = 0;
  std::vector<float> bias;
  std::vector<float> weights;  ///< Ordered by WeightIndex, as the kernel reads them.

  int WeightIndex(int output, int input, int y, int x) const {
    const int tap = ((output / kOutputBlock * 3 + y) * inputs + input) * 3 + x;
    return tap * kOutputBlock + output % kOutputBlock;
  }
};

/// A row holds its channels one after another, this many floats apart. The kernels work on whole
/// blocks of vectors, and so read and write the slack after `width`.
constexpr int ChannelStride(int width) { return (width + 47) / 48 * 48 + 16; }

/// One output row of `width` pixels from three input rows, with a ReLU if `rectify`.
void ConvolveRow(const Layer& layer, const std::array<const float*, 3>& rows, int width, int stride,
                 bool rectify, float* output);

/// Scales each pixel's feature vector to the length kFeatureUnit, and packs its channels.
void NormaliseRow(const float* row, int channels, int width, int stride, ChannelPair* output,
                  int output_stride);

}  // namespace flowslam::dcflow
