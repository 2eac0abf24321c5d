#include "flowslam/toolkit/two_view/eight_point.h"

#include <utility>

#include "flowslam/toolkit/two_view/linear_fit.h"
#include "flowslam/toolkit/two_view/ransac.h"

namespace flowslam::two_view {
namespace {

constexpr std::size_t kSampleSize = 8;
constexpr int kReweightings = 3;

double RowWeight(Weighting weighting, const Eigen::Matrix3d& fundamental, const Match& match) {
  const Eigen::Vector3d line = fundamental * match.first.homogeneous();
  if (weighting == Weighting::kMahalanobis) return MahalanobisWeight(line, match.information);
  if (weighting == Weighting::kNone) return 1;
  const Eigen::Vector3d back = fundamental.transpose() * match.second.homogeneous();
  return 1 / std::sqrt(line.head<2>().squaredNorm() + back.head<2>().squaredNorm() + 1e-30);
}

}  // namespace

std::vector<bool> EpipolarInliers(const Eigen::Matrix3d& fundamental,
                                  std::span<const Match> matches, double inlier_sigmas) {
  std::vector<bool> inliers(matches.size());
  for (std::size_t i = 0; i < matches.size(); ++i) {
    inliers[i] = SquaredEpipolarError(fundamental, matches[i]) < inlier_sigmas * inlier_sigmas;
  }
  return inliers;
}

std::optional<Eigen::Matrix3d> EstimateFundamental(std::span<const Match> matches,
                                                   const FitOptions& options, std::uint64_t seed) {
  auto fundamental = Ransac(
      matches, {kSampleSize, options.max_iterations, options.inlier_sigmas, seed},
      [](std::span<const Match> sample) { return FitFundamental(sample); }, SquaredEpipolarError);
  if (!fundamental) return {};
  std::vector<double> weights(matches.size());
  for (int round = 0; round < kReweightings; ++round) {
    const std::vector<bool> inliers = EpipolarInliers(*fundamental, matches, options.inlier_sigmas);
    if (std::cmp_less(std::count(inliers.begin(), inliers.end(), true), kSampleSize)) return {};
    for (std::size_t i = 0; i < matches.size(); ++i) {
      weights[i] = inliers[i] ? RowWeight(options.weighting, *fundamental, matches[i]) : 0;
    }
    fundamental = FitFundamental(matches, weights);
  }
  return fundamental;
}

}  // namespace flowslam::two_view
