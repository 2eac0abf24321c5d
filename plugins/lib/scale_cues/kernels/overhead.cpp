#include "overhead.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scale_cues/kernels/overhead.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flowslam::scale_cues::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 16>;
using Integers = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;

HWY_INLINE int LaneCount() { return static_cast<int>(hn::Lanes(Floats())); }

HWY_INLINE Vector Along(float start, float step, Vector count) {
  return hn::Add(hn::Set(Floats(), start), hn::Mul(hn::Set(Floats(), step), count));
}

HWY_INLINE hn::Mask<Floats> IsWithin(Vector place, int size) {
  return hn::And(hn::Ge(place, hn::Zero(Floats())),
                 hn::Lt(place, hn::Set(Floats(), static_cast<float>(size - 1))));
}

HWY_INLINE Vector Lerp(Vector from, Vector to, Vector share) {
  return hn::Add(from, hn::Mul(share, hn::Sub(to, from)));
}

template <int kIndex>
HWY_INLINE Vector Byte(hn::Vec<Integers> words) {
  return hn::ConvertTo(Floats(),
                       hn::And(hn::ShiftRight<8 * kIndex>(words), hn::Set(Integers(), 255)));
}

Places PlaceRowKernel(const GreyImage& image, const float* start, const float* step,
                      float within_cell) {
  const Floats d;
  Places places;
  for (int i = 0; i < kOverheadCols; i += LaneCount()) {
    const Vector columns = hn::Add(hn::Iota(d, 0), hn::Set(d, static_cast<float>(i) + within_cell));
    const Vector depth = Along(start[2], step[2], columns);
    const Vector x = hn::Div(Along(start[0], step[0], columns), depth);
    const Vector y = hn::Div(Along(start[1], step[1], columns), depth);
    const auto seen = hn::And(hn::Gt(depth, hn::Zero(d)),
                              hn::And(IsWithin(x, image.width), IsWithin(y, image.height)));
    hn::StoreU(hn::IfThenElseZero(seen, x), d, &places.x[i]);
    hn::StoreU(hn::IfThenElseZero(seen, y), d, &places.y[i]);
    hn::StoreU(hn::IfThenElseZero(seen, hn::Set(d, 1)), d, &places.seen[i]);
  }
  return places;
}

RowValues InterpolateRowKernel(const GreyImage& image, const Places& places) {
  const Floats d;
  const Integers di;
  const auto* words = reinterpret_cast<const std::int32_t*>(image.pixels);
  RowValues values;
  for (int i = 0; i < kOverheadCols; i += LaneCount()) {
    const Vector x = hn::LoadU(d, &places.x[i]);
    const Vector y = hn::LoadU(d, &places.y[i]);
    const auto col = hn::ConvertTo(di, x);
    const auto row = hn::ConvertTo(di, y);
    const Vector across = hn::Sub(x, hn::ConvertTo(d, col));
    const Vector down = hn::Sub(y, hn::ConvertTo(d, row));
    // The upper word starts with its two pixels and the lower ends with them, so that neither
    // reaches out of the image.
    const auto offset = hn::Add(hn::Mul(row, hn::Set(di, image.stride)), col);
    const auto upper = hn::GatherOffset(di, words, offset);
    const auto lower = hn::GatherOffset(di, words, hn::Add(offset, hn::Set(di, image.stride - 2)));
    hn::StoreU(Lerp(Lerp(Byte<0>(upper), Byte<1>(upper), across),
                    Lerp(Byte<2>(lower), Byte<3>(lower), across), down),
               d, &values[i]);
  }
  return values;
}

// A dot product is kept in this many parts, so that its order does not depend on a vector's width.
constexpr int kParts = 32;
using Parts = std::array<float, kParts>;

HWY_INLINE float Total(const Parts& parts) {
  const auto one = [&](int i) { return parts[i] + (parts[i + 8] + parts[i + 16] + parts[i + 24]); };
  const auto four = [&](int i) { return (one(i) + one(i + 1)) + (one(i + 2) + one(i + 3)); };
  return four(0) + four(4);
}

void DotAtEachShiftKernel(const float* longer, const float* shorter, int rows, int shifts,
                          float* dots) {
  // These shifts share each load from `shorter`, and their sums stay in registers.
  constexpr int kTogether = 8;
  const Floats d;
  for (int first = 0; first < shifts; first += kTogether) {
    std::array<Parts, kTogether> parts;
    for (int part = 0; part < kParts; part += LaneCount()) {
      Vector sums[kTogether];
      for (Vector& sum : sums) sum = hn::Zero(d);
      for (int i = part; i < rows * kOverheadCols; i += kParts) {
        const Vector shared = hn::LoadU(d, shorter + i);
        const float* shifted = longer + first * kOverheadCols + i;
        for (int k = 0; k < kTogether; ++k) {
          sums[k] = hn::MulAdd(hn::LoadU(d, shifted + k * kOverheadCols), shared, sums[k]);
        }
      }
      for (int k = 0; k < kTogether; ++k) hn::StoreU(sums[k], d, &parts[k][part]);
    }
    for (int k = 0; k < kTogether; ++k) dots[first + k] = Total(parts[k]);
  }
}

}  // namespace flowslam::scale_cues::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flowslam::scale_cues {

HWY_EXPORT(PlaceRowKernel);
HWY_EXPORT(InterpolateRowKernel);
HWY_EXPORT(DotAtEachShiftKernel);

Places PlaceRow(const GreyImage& image, const float* start, const float* step, float within_cell) {
  return HWY_DYNAMIC_DISPATCH(PlaceRowKernel)(image, start, step, within_cell);
}

RowValues InterpolateRow(const GreyImage& image, const Places& places) {
  return HWY_DYNAMIC_DISPATCH(InterpolateRowKernel)(image, places);
}

void DotAtEachShift(const float* longer, const float* shorter, int rows, int shifts, float* dots) {
  HWY_DYNAMIC_DISPATCH(DotAtEachShiftKernel)(longer, shorter, rows, shifts, dots);
}

}  // namespace flowslam::scale_cues
#endif
