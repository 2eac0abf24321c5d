#include "kernels/alignment.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/alignment.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flowslam::dcflow::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, kPatchSide>;
using Integers = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;

constexpr int kPatchArea = kPatchSide * kPatchSide;

HWY_INLINE int LaneCount() { return static_cast<int>(hn::Lanes(Floats())); }
HWY_INLINE float Total(Vector values) { return hn::GetLane(hn::SumOfLanes(Floats(), values)); }

template <int kIndex>
HWY_INLINE Vector Corner(hn::Vec<Integers> quads) {
  return hn::ConvertTo(Floats(),
                       hn::And(hn::ShiftRight<8 * kIndex>(quads), hn::Set(Integers(), 255)));
}

HWY_INLINE void RemoveMean(Vector sum, Patch::Values& values) {
  const Floats d;
  const Vector mean = hn::Mul(hn::SumOfLanes(d, sum), hn::Set(d, 1.0F / kPatchArea));
  for (int i = 0; i < kPatchArea; i += LaneCount()) {
    hn::Store(hn::Sub(hn::Load(d, &values[i]), mean), d, &values[i]);
  }
}

HWY_INLINE float Dot(const Patch::Values& left, const Patch::Values& right) {
  const Floats d;
  Vector sum = hn::Zero(d);
  for (int i = 0; i < kPatchArea; i += LaneCount()) {
    sum = hn::MulAdd(hn::Load(d, &left[i]), hn::Load(d, &right[i]), sum);
  }
  return Total(sum);
}

void PackQuadsKernel(const std::uint8_t* HWY_RESTRICT row, const std::uint8_t* HWY_RESTRICT below,
                     int width, std::int32_t* HWY_RESTRICT quads) {
  for (int x = 0; x < width; ++x) {
    quads[x] = row[x] | row[x + 1] << 8 | below[x] << 16 | below[x + 1] << 24;
  }
}

void ExtractPatchKernel(const QuadImage& image, int left, int top, Patch& patch) {
  const Floats d;
  const Vector half = hn::Set(d, 0.5F);
  Vector grey_sum = hn::Zero(d);
  Vector x_sum = hn::Zero(d);
  Vector y_sum = hn::Zero(d);
  for (int i = 0; i < kPatchArea; i += LaneCount()) {
    const std::int32_t* source =
        image.pixels + (top + i / kPatchSide) * image.width + left + i % kPatchSide;
    const auto quads = hn::LoadU(Integers(), source);
    const Vector grey = Corner<0>(quads);
    const Vector before = Corner<0>(hn::LoadU(Integers(), source - 1));
    const Vector above = Corner<0>(hn::LoadU(Integers(), source - image.width));
    const Vector gradient_x = hn::Mul(hn::Sub(Corner<1>(quads), before), half);
    const Vector gradient_y = hn::Mul(hn::Sub(Corner<2>(quads), above), half);
    hn::Store(grey, d, &patch.grey[i]);
    hn::Store(gradient_x, d, &patch.gradient_x[i]);
    hn::Store(gradient_y, d, &patch.gradient_y[i]);
    grey_sum = hn::Add(grey_sum, grey);
    x_sum = hn::Add(x_sum, gradient_x);
    y_sum = hn::Add(y_sum, gradient_y);
  }
  RemoveMean(grey_sum, patch.grey);
  RemoveMean(x_sum, patch.gradient_x);
  RemoveMean(y_sum, patch.gradient_y);
  patch.grey_grey = Dot(patch.grey, patch.grey);
  patch.grey_x = Dot(patch.grey, patch.gradient_x);
  patch.grey_y = Dot(patch.grey, patch.gradient_y);
  patch.xx = Dot(patch.gradient_x, patch.gradient_x);
  patch.xy = Dot(patch.gradient_x, patch.gradient_y);
  patch.yy = Dot(patch.gradient_y, patch.gradient_y);
}

HWY_INLINE Vector SampleBilinear(const QuadImage& image, Vector x, Vector y) {
  const Floats d;
  const Integers di;
  x = hn::Clamp(x, hn::Zero(d), hn::Set(d, static_cast<float>(image.width - 1)));
  y = hn::Clamp(y, hn::Zero(d), hn::Set(d, static_cast<float>(image.height - 1)));
  const Vector left = hn::Floor(x);
  const Vector top = hn::Floor(y);
  const auto index =
      hn::Add(hn::Mul(hn::ConvertTo(di, top), hn::Set(di, image.width)), hn::ConvertTo(di, left));
  const auto quads = hn::GatherIndex(di, image.pixels, index);
  const Vector across = hn::Sub(x, left);
  const Vector upper =
      hn::MulAdd(across, hn::Sub(Corner<1>(quads), Corner<0>(quads)), Corner<0>(quads));
  const Vector lower =
      hn::MulAdd(across, hn::Sub(Corner<3>(quads), Corner<2>(quads)), Corner<2>(quads));
  return hn::MulAdd(hn::Sub(y, top), hn::Sub(lower, upper), upper);
}

PatchProducts ComparePatchKernel(const Patch& patch, const QuadImage& image,
                                 const PatchWarp& warp) {
  const Floats d;
  alignas(32) Patch::Values warped;
  Vector sum = hn::Zero(d);
  for (int column = 0; column < kPatchSide; column += LaneCount()) {
    const Vector columns = hn::Iota(d, static_cast<float>(column));
    Vector x = hn::MulAdd(columns, hn::Set(d, warp.xx), hn::Set(d, warp.x));
    Vector y = hn::MulAdd(columns, hn::Set(d, warp.yx), hn::Set(d, warp.y));
    for (int row = 0; row < kPatchSide; ++row) {
      const Vector grey = SampleBilinear(image, x, y);
      hn::Store(grey, d, &warped[row * kPatchSide + column]);
      sum = hn::Add(sum, grey);
      x = hn::Add(x, hn::Set(d, warp.xy));
      y = hn::Add(y, hn::Set(d, warp.yy));
    }
  }
  RemoveMean(sum, warped);
  return {Dot(warped, warped), Dot(warped, patch.grey), Dot(warped, patch.gradient_x),
          Dot(warped, patch.gradient_y)};
}

}  // namespace flowslam::dcflow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flowslam::dcflow {

HWY_EXPORT(PackQuadsKernel);
HWY_EXPORT(ExtractPatchKernel);
HWY_EXPORT(ComparePatchKernel);

void PackQuads(const std::uint8_t* row, const std::uint8_t* below, int width, std::int32_t* quads) {
  HWY_DYNAMIC_DISPATCH(PackQuadsKernel)(row, below, width, quads);
}

void ExtractPatch(const QuadImage& image, int left, int top, Patch& patch) {
  HWY_DYNAMIC_DISPATCH(ExtractPatchKernel)(image, left, top, patch);
}

PatchProducts ComparePatch(const Patch& patch, const QuadImage& image, const PatchWarp& warp) {
  return HWY_DYNAMIC_DISPATCH(ComparePatchKernel)(patch, image, warp);
}

}  // namespace flowslam::dcflow
#endif
