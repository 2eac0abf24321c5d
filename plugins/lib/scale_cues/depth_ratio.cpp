#include "flowslam/toolkit/scale_cues/depth_ratio.h"

#include "flowslam/statistics.h"

namespace flowslam::scale_cues {
namespace {

constexpr double kMinOverlap = 0.05;
constexpr std::size_t kMinPairs = 20;
// Depths whose deviation exceeds this share of their value are left out.
constexpr float kMaxRelativeSigma = 0.25F;
// The same limit if that leaves too few, as while the camera mostly turns.
constexpr float kMaxRoughSigma = 0.5F;
// No two depths of one point agree better than this share, since they come from different patches.
constexpr double kPairSigma = 0.005;
// Neighbouring depths share their pixels, so about this many count as one.
constexpr double kCorrelatedPairs = 20;
// All depths share the error of the pose. It grows in a turn, which small errors of calibration
// make look like a step sideways.
constexpr double kPoseSigma = 0.004;
constexpr double kSigmaPerRadian = 0.25;

struct RelativeGap {
  double value;
  double variance;
};

/// One point's inverse depth in both maps.
struct DepthPair {
  double now;
  double now_variance;
  double before;
  double before_variance;

  /// Relative to the fused depth, whose error is independent of the gap. Relative to either depth
  /// alone the gap would be biased, and that bias would pile up from keyframe to keyframe.
  RelativeGap Gap(double scale) const {
    const double gap = now - scale * before;
    const double variance = now_variance + scale * scale * before_variance;
    const double fused = now - gap * now_variance / variance;
    return {gap / fused, variance / (fused * fused) + kPairSigma * kPairSigma};
  }
};

std::vector<DepthPair> Overlap(const DepthMap& unit, const DepthMap& previous, float max_sigma) {
  std::vector<DepthPair> pairs;
  int triangulated = 0;
  for (int row = 0; row < unit.grid.rows; ++row) {
    for (int col = 0; col < unit.grid.cols; ++col) {
      if (!unit.Within(col, row, max_sigma)) continue;
      ++triangulated;
      if (!previous.Within(col, row, max_sigma)) continue;
      pairs.push_back({unit.inverse_depth(row, col), unit.variance(row, col),
                       previous.inverse_depth(row, col), previous.variance(row, col)});
    }
  }
  if (pairs.size() < kMinPairs || static_cast<double>(pairs.size()) < kMinOverlap * triangulated) {
    pairs.clear();
  }
  return pairs;
}

}  // namespace

std::optional<ScaleCue> DepthRatio(const ScaleRequest& request, bool weighted) {
  if (request.previous_depth.Empty()) return {};
  std::vector<DepthPair> pairs =
      Overlap(request.unit_depth, request.previous_depth, kMaxRelativeSigma);
  if (pairs.empty()) pairs = Overlap(request.unit_depth, request.previous_depth, kMaxRoughSigma);
  if (pairs.empty()) return {};

  std::vector<double> values(pairs.size());
  std::transform(pairs.begin(), pairs.end(), values.begin(),
                 [](const DepthPair& pair) { return pair.now / pair.before; });
  double scale = Median(values);
  std::transform(pairs.begin(), pairs.end(), values.begin(), [&](const DepthPair& pair) {
    const RelativeGap gap = pair.Gap(scale);
    return gap.value * gap.value / gap.variance;
  });
  const double noise = std::max(Median(values) / kMedianChiSquare, 1e-3);
  double information = 0;
  for (int iteration = 0; iteration < 4; ++iteration) {
    double pull = 0;
    information = 0;
    for (const DepthPair& pair : pairs) {
      const auto [gap, variance] = pair.Gap(scale);
      const double weight =
          std::pow(CauchyWeight(gap * gap, 9 * noise * variance), 2) / (noise * variance);
      pull += weight * gap;
      information += weight;
    }
    if (weighted) scale *= std::exp(pull / information);
  }
  const double turn_sigma =
      kSigmaPerRadian * VectorFromRotation(request.second_from_first.linear()).norm();
  return ScaleCue{
      scale, kCorrelatedPairs / information + kPoseSigma * kPoseSigma + turn_sigma * turn_sigma};
}

}  // namespace flowslam::scale_cues
