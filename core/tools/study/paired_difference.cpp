#include "study/paired_difference.h"

#include <algorithm>
#include <map>
#include <numbers>
#include <vector>

#include "study/moments.h"

namespace flowslam {
namespace {

/// The t that Student's distribution stays within with a chance of 95 %. With t = sqrt(degrees)
/// tan(angle), the density of the angle is in proportion to cos(angle)^(degrees - 1). Boost.Math
/// has this too, but would add some fifteen seconds to every first build.
double StudentsT95(int degrees) {
  constexpr int kSteps = 2000;
  constexpr double kStep = std::numbers::pi / 2 / kSteps;
  std::vector<double> areas{0};
  for (int i = 0; i < kSteps; ++i) {
    areas.push_back(areas.back() + std::pow(std::cos((i + 0.5) * kStep), degrees - 1));
  }
  const double wanted = 0.95 * areas.back();
  const auto below = std::ranges::lower_bound(areas, wanted) - 1;
  const double steps =
      static_cast<double>(below - areas.begin()) + (wanted - below[0]) / (below[1] - below[0]);
  return std::sqrt(degrees) * std::tan(steps * kStep);
}

/// The sizes of the scores, by start and alignment.
std::map<std::pair<int, std::string>, std::vector<double>> SizesByStart(
    std::span<const RunScore> scores) {
  std::map<std::pair<int, std::string>, std::vector<double>> sizes;
  for (const RunScore& score : scores) {
    sizes[{score.start, score.alignment}].push_back(std::abs(score.value));
  }
  return sizes;
}

}  // namespace

std::optional<Difference> PairedDifference(std::span<const RunScore> variant,
                                           std::span<const RunScore> baseline) {
  const auto baseline_sizes = SizesByStart(baseline);
  std::map<int, double> by_start;
  for (const auto& [key, sizes] : SizesByStart(variant)) {
    if (const auto other = baseline_sizes.find(key); other != baseline_sizes.end()) {
      by_start[key.first] = MomentsOf(sizes).mean - MomentsOf(other->second).mean;
    }
  }
  std::vector<double> differences;
  for (const auto& [start, difference] : by_start) differences.push_back(difference);
  const Moments moments = MomentsOf(differences);
  if (moments.count < 2) return {};

  const double half_width =
      StudentsT95(moments.count - 1) * moments.deviation / std::sqrt(moments.count);
  return Difference{moments.mean, moments.mean - half_width, moments.mean + half_width,
                    moments.count};
}

}  // namespace flowslam
