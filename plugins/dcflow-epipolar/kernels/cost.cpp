#include "kernels/cost.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cost.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flowslam::dcflow::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, kBlockSide>;
using Vector = hn::Vec<Floats>;

using Pairs = hn::Vec<hn::RebindToSigned<Floats>>;

/// DotOfPairs in each lane.
HWY_INLINE Pairs Dots(Pairs left, Pairs right) {
  const hn::RebindToSigned<Floats> di;
#if HWY_TARGET == HWY_SCALAR  // Its one lane cannot be split in two.
  return hn::Set(di, DotOfPairs(hn::GetLane(left), hn::GetLane(right)));
#else
  const hn::Repartition<std::int16_t, Floats> halves;
  Pairs rest = hn::Zero(di);
  const Pairs sum = hn::ReorderWidenMulAccumulate(di, hn::BitCast(halves, left),
                                                  hn::BitCast(halves, right), hn::Zero(di), rest);
  return hn::RearrangeToOddPlusEven(sum, rest);
#endif
}

/// Costs of one vector of cells from `corner` in each of kBlockSide rows.
HWY_INLINE void StripCosts(const FeatureMap& first, Cell cell, const FeatureMap& second,
                           Cell corner, int side, const EpipolarCost& epipolar, Cost* costs) {
  const Floats d;
  const hn::RebindToSigned<Floats> di;
  const hn::Rebind<Cost, Floats> narrow;
  Pairs dots[kBlockSide];
  for (Pairs& dot : dots) dot = hn::Zero(di);

  if (corner.x >= -FeatureMap::kMargin && corner.x < second.Width() &&
      corner.y >= -FeatureMap::kMargin && corner.y < second.Height()) {
    const ChannelPair* feature = first.At(cell.x, cell.y);
    const ChannelPair* others = second.At(corner.x, corner.y);
    const std::ptrdiff_t row_stride = second.RowStride();
    for (int pair = 0; pair < first.Pairs(); ++pair) {
      const Pairs value = hn::Set(di, *feature);
      for (int y = 0; y < kBlockSide; ++y) {
        dots[y] = hn::Add(dots[y], Dots(value, hn::LoadU(di, others + y * row_stride)));
      }
      feature += first.Stride();
      others += second.Stride();
    }
  }

  const Vector unrelated = hn::Set(d, kUnrelatedCost);
  const Vector cost_per_dot = hn::Set(d, kUnrelatedCost / (kFeatureUnit * kFeatureUnit));
  Vector distance = hn::MulAdd(hn::Iota(d, static_cast<float>(corner.x)), hn::Set(d, epipolar.a),
                               hn::Set(d, epipolar.b * static_cast<float>(corner.y) + epipolar.c));
  for (int y = 0; y < kBlockSide; ++y) {
    const Vector dot = hn::ConvertTo(d, hn::Max(dots[y], hn::Zero(di)));
    const Vector appearance = hn::NegMulAdd(dot, cost_per_dot, unrelated);
    const Vector geometry = hn::Min(hn::Mul(distance, distance), hn::Set(d, epipolar.truncation));
    hn::StoreU(hn::DemoteTo(narrow, hn::NearestInt(hn::Add(appearance, geometry))), narrow,
               costs + y * side);
    distance = hn::Add(distance, hn::Set(d, epipolar.b));
  }
}

void WindowCostsKernel(const FeatureMap& first, Cell cell, const FeatureMap& second, Cell corner,
                       int side, const EpipolarCost& epipolar, Cost* costs) {
  for (int y = 0; y < side; y += kBlockSide) {
    for (int x = 0; x < side; x += static_cast<int>(hn::Lanes(Floats()))) {
      StripCosts(first, cell, second, {corner.x + x, corner.y + y}, side, epipolar,
                 costs + y * side + x);
    }
  }
}

}  // namespace flowslam::dcflow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flowslam::dcflow {

HWY_EXPORT(WindowCostsKernel);

void WindowCosts(const FeatureMap& first, Cell cell, const FeatureMap& second, Cell corner,
                 int side, const EpipolarCost& epipolar, Cost* costs) {
  HWY_DYNAMIC_DISPATCH(WindowCostsKernel)(first, cell, second, corner, side, epipolar, costs);
}

}  // namespace flowslam::dcflow
#endif
