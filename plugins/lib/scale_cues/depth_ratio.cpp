#include "scale_cues/depth_ratio.h"

#include "flowslam/statistics.h"

namespace flowslam::scale_cues {
namespace {

constexpr double kMinOverlap = 0.05;
constexpr std::size_t kMinRatios = 20;
// Depths less certain than this share say little, and their logarithms are biased.
constexpr float kMaxRelativeSigma = 0.25F;

struct LogRatio {
  double value;
  double variance;
};

}  // namespace

std::optional<ScaleCue> DepthRatio(const ScaleRequest& request, bool weighted) {
  const DepthMap& unit = request.unit_depth;
  const DepthMap& previous = request.previous_depth;
  if (previous.Empty()) return {};
  std::vector<LogRatio> ratios;
  std::vector<double> values;
  int triangulated = 0;
  for (int row = 0; row < unit.grid.rows; ++row) {
    for (int col = 0; col < unit.grid.cols; ++col) {
      if (!unit.Within(col, row, kMaxRelativeSigma)) continue;
      ++triangulated;
      if (!previous.Within(col, row, kMaxRelativeSigma)) continue;
      const double now = unit.inverse_depth(row, col);
      const double before = previous.inverse_depth(row, col);
      values.push_back(std::log(now / before));
      ratios.push_back({values.back(), unit.variance(row, col) / (now * now) + previous.variance(row, col) / (before * before)});
    }
  }
  if (ratios.size() < kMinRatios || static_cast<double>(ratios.size()) < kMinOverlap * triangulated) return {};

  double log_scale = Median(values);
  for (std::size_t i = 0; i < ratios.size(); ++i) values[i] = std::pow(ratios[i].value - log_scale, 2) / (ratios[i].variance + std::pow(0.005, 2));
  const double noise = std::max(Median(values) / 0.455, 1e-3);
  double information = 0;
  for (int iteration = 0; iteration < 4; ++iteration) {
    double pull = 0;
    information = 0;
    for (const LogRatio& ratio : ratios) {
      const double variance = noise * (ratio.variance + std::pow(0.005, 2));
      const double residual = ratio.value - log_scale;
      const double weight = std::pow(CauchyWeight(residual * residual, 9 * variance), 2) / variance;
      pull += weight * residual;
      information += weight;
    }
    if (weighted) log_scale += pull / information;
  }
  // Neighbouring depths share their pixels, and all share the pose's error.
  return ScaleCue{std::exp(log_scale), 20 / information + std::pow(0.004, 2)};
}

}  // namespace flowslam::scale_cues
