#include "kernels/aggregation.h"

#include <cstdlib>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/aggregation.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flowslam::dcflow::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Costs = hn::CappedTag<Cost, 32>;
using Vector = hn::Vec<Costs>;

/// Above any path's cost, and far enough from overflow to take a penalty.
constexpr Cost kForbidden = 16000;

/// Parallel paths, each `steps` nodes long.
struct Sweep {
  int first_node;
  int paths;
  int path_stride;
  int steps;
  int step_stride;
  bool overwrite;
};

HWY_INLINE Vector Splat(int value) { return hn::Set(Costs(), static_cast<Cost>(value)); }

/// L(d) = C(d) + min(L'(d), L'(d +- 1) + P1, min L' + P2) - min L', where the previous window L'
/// lies `shift` cells before this one. Rows outside it are forbidden by the padding round it, and
/// columns by a mask. Returns min L.
HWY_INLINE Cost Advance(int side, const Cost* columns, const Cost* previous, Cost previous_min,
                        Cell shift, int adjacent, int jump, const Cost* costs, Cost* current,
                        Cost* sums, bool overwrite) {
  const Costs d;
  const Vector forbidden = Splat(kForbidden);
  const Cost* aligned = previous + shift.y * side + shift.x;
  Vector smallest = forbidden;
  for (int i = 0; i < side * side; i += static_cast<int>(hn::Lanes(d))) {
    const Vector column =
        hn::LoadU(d, columns + (side == kBlockSide && hn::Lanes(d) >= kBlockSide ? 0 : i));
    const auto within = [&](int step, Vector value) HWY_ATTR {
      const Vector source = hn::Add(column, Splat(shift.x + step));
      const auto outside = hn::Or(hn::Lt(source, hn::Zero(d)), hn::Gt(source, Splat(side - 1)));
      return hn::Max(value, hn::IfThenElseZero(outside, forbidden));
    };
    const Vector vertical =
        hn::Min(hn::LoadU(d, aligned + i - side), hn::LoadU(d, aligned + i + side));
    const Vector in_column =
        within(0, hn::Min(hn::LoadU(d, aligned + i), hn::Add(vertical, Splat(adjacent))));
    const Vector sideways = hn::Min(within(-1, hn::LoadU(d, aligned + i - 1)),
                                    within(1, hn::LoadU(d, aligned + i + 1)));
    const Vector best =
        hn::Min(hn::Min(in_column, hn::Add(sideways, Splat(adjacent))), Splat(previous_min + jump));
    const Vector path = hn::Add(hn::LoadU(d, costs + i), hn::Sub(best, Splat(previous_min)));
    hn::StoreU(path, d, current + i);
    hn::StoreU(overwrite ? path : hn::Add(path, hn::LoadU(d, sums + i)), d, sums + i);
    smallest = hn::Min(smallest, path);
  }
  return hn::GetLane(hn::MinOfLanes(d, smallest));
}

/// The paths advance together, so that no load waits for the store just before it.
HWY_INLINE void RunSweep(const Volume& volume, int side, const Penalties& penalties, Sweep sweep) {
  const int cells = side * side;
  const int padding = (side + 4) * side;
  std::vector<Cost> windows(padding + 2 * sweep.paths * (cells + padding), kForbidden);
  std::vector<Cost> minima(sweep.paths, 0);
  std::vector<Cost> columns(cells);
  for (int i = 0; i < cells; ++i) columns[i] = static_cast<Cost>(i % side);
  const auto window = [&](int path, int step) {
    return windows.data() + padding + (2 * path + step % 2) * (cells + padding);
  };
  for (int step = 0; step < sweep.steps; ++step) {
    for (int path = 0; path < sweep.paths; ++path) {
      const int node = sweep.first_node + path * sweep.path_stride + step * sweep.step_stride;
      const int before = step == 0 ? node : node - sweep.step_stride;
      const Cell shift{
          std::clamp(volume.offsets[node].x - volume.offsets[before].x, -side - 1, side + 1),
          std::clamp(volume.offsets[node].y - volume.offsets[before].y, -side - 1, side + 1)};
      const bool edge = std::abs(volume.grey[node] - volume.grey[before]) >= penalties.edge_grey;
      const int jump = edge ? penalties.jump / 3 : penalties.jump;
      const std::ptrdiff_t start = static_cast<std::ptrdiff_t>(node) * cells;
      minima[path] = Advance(side, columns.data(), window(path, step + 1), minima[path], shift,
                             penalties.adjacent, step == 0 ? 0 : jump, volume.costs + start,
                             window(path, step), volume.sums + start, sweep.overwrite);
    }
  }
}

void SweepBothWays(const Volume& volume, const Penalties& penalties, Sweep sweep) {
  for (int direction = 0; direction < 2; ++direction) {
    // With a constant side, the compiler unrolls the window and hoists the masks.
    if (volume.side == kBlockSide) {
      RunSweep(volume, kBlockSide, penalties, sweep);
    } else {
      RunSweep(volume, volume.side, penalties, sweep);
    }
    sweep.first_node += (sweep.steps - 1) * sweep.step_stride;
    sweep.step_stride = -sweep.step_stride;
    sweep.overwrite = false;
  }
}

void AggregateRowsKernel(const Volume& volume, const Penalties& penalties, int begin, int end) {
  SweepBothWays(volume, penalties,
                {begin * volume.cols, end - begin, volume.cols, volume.cols, 1, true});
}

void AggregateColumnsKernel(const Volume& volume, const Penalties& penalties, int begin, int end) {
  SweepBothWays(volume, penalties, {begin, end - begin, 1, volume.rows, volume.cols, false});
}

int CheapestIndexKernel(const Cost* costs, int count) {
  const Costs d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  Vector smallest = hn::LoadU(d, costs);
  for (int i = lanes; i < count; i += lanes) smallest = hn::Min(smallest, hn::LoadU(d, costs + i));
  smallest = hn::MinOfLanes(d, smallest);
  Vector first = Splat(count);
  Vector index = hn::Iota(d, 0);
  for (int i = 0; i < count; i += lanes, index = hn::Add(index, Splat(lanes))) {
    first = hn::Min(first, hn::IfThenElse(hn::Eq(hn::LoadU(d, costs + i), smallest), index, first));
  }
  return hn::GetLane(hn::MinOfLanes(d, first));
}

}  // namespace flowslam::dcflow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flowslam::dcflow {

HWY_EXPORT(AggregateRowsKernel);
HWY_EXPORT(AggregateColumnsKernel);
HWY_EXPORT(CheapestIndexKernel);

void AggregateRows(const Volume& volume, const Penalties& penalties, int begin, int end) {
  HWY_DYNAMIC_DISPATCH(AggregateRowsKernel)(volume, penalties, begin, end);
}

void AggregateColumns(const Volume& volume, const Penalties& penalties, int begin, int end) {
  HWY_DYNAMIC_DISPATCH(AggregateColumnsKernel)(volume, penalties, begin, end);
}

int CheapestIndex(const Cost* costs, int count) {
  return HWY_DYNAMIC_DISPATCH(CheapestIndexKernel)(costs, count);
}

}  // namespace flowslam::dcflow
#endif
