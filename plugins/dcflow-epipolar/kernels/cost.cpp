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

/// Costs of one vector of cells from `corner` in each of kBlockSide rows.
HWY_INLINE void StripCosts(const FeatureMap& first, Cell cell, const FeatureMap& second,
                           Cell corner, int side, const EpipolarCost& epipolar, Cost* costs) {
  const Floats d;
  const hn::Rebind<Cost, Floats> narrow;
  Vector dots[kBlockSide];
  for (Vector& dot : dots) dot = hn::Zero(d);

  if (corner.x >= -FeatureMap::kMargin && corner.x < second.Width() &&
      corner.y >= -FeatureMap::kMargin && corner.y < second.Height()) {
    const float* feature = first.At(cell.x, cell.y);
    const float* others = second.At(corner.x, corner.y);
    const std::ptrdiff_t row_stride = second.RowStride();
    for (int channel = 0; channel < first.Channels(); ++channel) {
      const Vector value = hn::Set(d, *feature);
      for (int y = 0; y < kBlockSide; ++y) {
        dots[y] = hn::MulAdd(value, hn::LoadU(d, others + y * row_stride), dots[y]);
      }
      feature += first.Stride();
      others += second.Stride();
    }
  }

  const Vector unrelated = hn::Set(d, kUnrelatedCost);
  Vector distance = hn::MulAdd(hn::Iota(d, static_cast<float>(corner.x)), hn::Set(d, epipolar.a),
                               hn::Set(d, epipolar.b * static_cast<float>(corner.y) + epipolar.c));
  for (int y = 0; y < kBlockSide; ++y) {
    const Vector appearance = hn::NegMulAdd(hn::Max(dots[y], hn::Zero(d)), unrelated, unrelated);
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
