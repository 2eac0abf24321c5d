#pragma once

#include <algorithm>
#include <optional>
#include <random>

#include "flowslam/fundamental_solver.h"

namespace flowslam::two_view {

/// At most `count` of the matches, evenly spaced in their order.
inline std::vector<Match> EvenlySpacedMatches(std::span<const Match> matches, std::size_t count) {
  count = std::min(count, matches.size());
  std::vector<Match> thinned(count);
  for (std::size_t i = 0; i < count; ++i) thinned[i] = matches[i * matches.size() / count];
  return thinned;
}

/// Draws matches with a chance inversely proportional to their deviation (section IV).
class CertaintySampler {
 public:
  CertaintySampler(std::span<const Match> matches, std::uint64_t seed)
      : matches_(matches), random_(seed) {
    std::vector<double> certainty;
    for (const Match& match : matches) {
      certainty.push_back(std::sqrt(std::sqrt(match.information.determinant())));
    }
    distribution_ = {certainty.begin(), certainty.end()};
  }

  /// Distinct matches, unless a few hold nearly all of the certainty.
  std::vector<Match> Draw(std::size_t count) {
    std::vector<std::size_t> drawn;
    std::vector<Match> sample;
    for (std::size_t attempt = 0; sample.size() < count; ++attempt) {
      const std::size_t index = distribution_(random_);
      if (std::count(drawn.begin(), drawn.end(), index) > 0 && attempt < 100 * count) continue;
      drawn.push_back(index);
      sample.push_back(matches_[index]);
    }
    return sample;
  }

 private:
  std::span<const Match> matches_;
  std::mt19937_64 random_;
  std::discrete_distribution<std::size_t> distribution_;
};

struct RansacOptions {
  std::size_t sample_size = 8;
  int max_iterations = 100;
  double inlier_sigmas = 2.5;
  std::uint64_t seed = 0;
};

/// MSAC that refits each new best model to its inliers. `fit` makes a 3x3 model from matches, and
/// `squared_error` gives a match's squared Mahalanobis distance from a model.
template <typename Fit, typename SquaredError>
std::optional<Eigen::Matrix3d> Ransac(std::span<const Match> matches, const RansacOptions& options,
                                      Fit fit, SquaredError squared_error) {
  // Enough to rank models. The caller fits the winner to all matches.
  constexpr std::size_t kScoredMatches = 256;
  // A noisy minimal sample is often poor even without outliers, so a few more are always drawn.
  constexpr int kMinIterations = 12;
  constexpr double kMissChance = 1e-3;
  if (matches.size() < options.sample_size) return {};

  const std::vector<Match> scored = EvenlySpacedMatches(matches, kScoredMatches);
  const double threshold = options.inlier_sigmas * options.inlier_sigmas;
  std::optional<Eigen::Matrix3d> best;
  double best_cost = threshold * static_cast<double>(scored.size());
  const auto improves = [&](const Eigen::Matrix3d& model) {
    double cost = 0;
    for (const Match& match : scored) cost += std::min(threshold, squared_error(model, match));
    if (cost >= best_cost) return false;
    best = model;
    best_cost = cost;
    return true;
  };

  CertaintySampler sampler(scored, options.seed);
  double needed = options.max_iterations;
  for (int iteration = 0;
       iteration < options.max_iterations && (iteration < needed || iteration < kMinIterations);
       ++iteration) {
    if (!improves(fit(sampler.Draw(options.sample_size)))) continue;
    std::vector<Match> inliers;
    for (int round = 0; round < 3; ++round) {
      inliers.clear();
      std::copy_if(scored.begin(), scored.end(), std::back_inserter(inliers),
                   [&](const Match& match) { return squared_error(*best, match) < threshold; });
      if (inliers.size() <= options.sample_size || !improves(fit(inliers))) break;
    }
    const double share = static_cast<double>(inliers.size()) / static_cast<double>(scored.size());
    needed = std::log(kMissChance) / std::log1p(-std::pow(share, options.sample_size));
  }
  return best;
}

}  // namespace flowslam::two_view
