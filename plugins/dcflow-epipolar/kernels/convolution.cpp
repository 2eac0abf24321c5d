#include "kernels/convolution.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/convolution.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flowslam::dcflow::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 16>;
using Vector = hn::Vec<Floats>;

/// Three neighbouring vectors of one channel. Four of these fill the registers of AVX2.
struct Run {
  Vector left, middle, right;
};

HWY_INLINE Run Broadcast(float value) {
  const Vector all = hn::Set(Floats(), value);
  return {all, all, all};
}

HWY_INLINE Run LoadRun(const float* source) {
  const Floats d;
  return {hn::LoadU(d, source), hn::LoadU(d, source + hn::Lanes(d)),
          hn::LoadU(d, source + 2 * hn::Lanes(d))};
}

HWY_INLINE void Accumulate(const Run& input, float weight, Run& sum) {
  const Vector factor = hn::Set(Floats(), weight);
  sum = {hn::MulAdd(input.left, factor, sum.left), hn::MulAdd(input.middle, factor, sum.middle),
         hn::MulAdd(input.right, factor, sum.right)};
}

HWY_INLINE void StoreRun(const Run& run, float lowest, float* target) {
  const Floats d;
  const Vector floor = hn::Set(d, lowest);
  hn::StoreU(hn::Max(run.left, floor), d, target);
  hn::StoreU(hn::Max(run.middle, floor), d, target + hn::Lanes(d));
  hn::StoreU(hn::Max(run.right, floor), d, target + 2 * hn::Lanes(d));
}

void ConvolveRowKernel(const Layer& layer, const std::array<const float*, 3>& rows, int width,
                       int stride, bool rectify, float* output) {
  const float lowest = rectify ? 0 : hwy::LowestValue<float>();
  for (int x = 0; x < width; x += 3 * static_cast<int>(hn::Lanes(Floats()))) {
    const float* weight = layer.weights.data();
    for (int channel = 0; channel < layer.outputs; channel += Layer::kOutputBlock) {
      Run sum0 = Broadcast(layer.bias[channel]);
      Run sum1 = Broadcast(layer.bias[channel + 1]);
      Run sum2 = Broadcast(layer.bias[channel + 2]);
      Run sum3 = Broadcast(layer.bias[channel + 3]);
      for (const float* row : rows) {
        const float* source = row + x;
        for (int input = 0; input < layer.inputs; ++input, source += stride) {
#pragma GCC unroll 1  // Unrolled, the loads of all three taps would push the sums out of registers.
          for (int tap = 0; tap < 3; ++tap, weight += Layer::kOutputBlock) {
            const Run values = LoadRun(source + tap);
            Accumulate(values, weight[0], sum0);
            Accumulate(values, weight[1], sum1);
            Accumulate(values, weight[2], sum2);
            Accumulate(values, weight[3], sum3);
          }
        }
      }
      float* target = output + channel * stride + x;
      StoreRun(sum0, lowest, target);
      StoreRun(sum1, lowest, target + stride);
      StoreRun(sum2, lowest, target + 2 * stride);
      StoreRun(sum3, lowest, target + 3 * stride);
    }
  }
}

void NormaliseRowKernel(const float* row, int channels, int width, int stride, ChannelPair* output,
                        int output_stride) {
  const Floats d;
  const hn::RebindToSigned<Floats> di;
  for (int x = 0; x < width; x += static_cast<int>(hn::Lanes(d))) {
    Vector squared_length = hn::Set(d, 1e-12F);
    for (int channel = 0; channel < channels; ++channel) {
      const Vector value = hn::LoadU(d, row + channel * stride + x);
      squared_length = hn::MulAdd(value, value, squared_length);
    }
    const Vector factor = hn::Div(hn::Set(d, kFeatureUnit), hn::Sqrt(squared_length));
    for (int channel = 0; channel < channels; channel += 2) {
      const float* source = row + channel * stride + x;
      const auto even = hn::NearestInt(hn::Mul(hn::LoadU(d, source), factor));
      const auto odd = hn::NearestInt(hn::Mul(hn::LoadU(d, source + stride), factor));
      hn::StoreU(hn::Or(hn::And(even, hn::Set(di, 0xFFFF)), hn::ShiftLeft<16>(odd)), di,
                 output + channel / 2 * output_stride + x);
    }
  }
}

}  // namespace flowslam::dcflow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flowslam::dcflow {

HWY_EXPORT(ConvolveRowKernel);
HWY_EXPORT(NormaliseRowKernel);

void ConvolveRow(const Layer& layer, const std::array<const float*, 3>& rows, int width, int stride,
                 bool rectify, float* output) {
  HWY_DYNAMIC_DISPATCH(ConvolveRowKernel)(layer, rows, width, stride, rectify, output);
}

void NormaliseRow(const float* row, int channels, int width, int stride, ChannelPair* output,
                  int output_stride) {
  HWY_DYNAMIC_DISPATCH(NormaliseRowKernel)(row, channels, width, stride, output, output_stride);
}

}  // namespace flowslam::dcflow
#endif
