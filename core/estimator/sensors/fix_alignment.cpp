#include "sensors/fix_alignment.h"

#include "flowslam/statistics.h"

namespace flowslam {
namespace {

// A receiver's error changes only slowly, so any number of fixes are worth at most this many.
constexpr double kIndependentFixes = 20;

/// One weighted fit, after Umeyama. The weights sum to 1, and `sigma_m` is the deviation of their
/// mean.
FixAlignment FitOnce(std::span<const FixPair> pairs, const Eigen::VectorXd& weights, double sigma_m,
                     std::span<const UpEvidence> ups, bool keeps_size) {
  Eigen::Vector3d middle = Eigen::Vector3d::Zero();
  Eigen::Vector3d middle_m = Eigen::Vector3d::Zero();
  for (int i = 0; i < weights.size(); ++i) {
    middle += weights[i] * pairs[i].in_world;
    middle_m += weights[i] * pairs[i].in_enu;
  }
  Eigen::Matrix3d cross = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  double spread_m2 = 0;
  for (int i = 0; i < weights.size(); ++i) {
    const Eigen::Vector3d offset = pairs[i].in_world - middle;
    cross += weights[i] * (pairs[i].in_enu - middle_m) * offset.transpose();
    scatter += weights[i] * offset * offset.transpose();
    spread_m2 += weights[i] * (pairs[i].in_enu - middle_m).squaredNorm();
  }
  const double spread2 = scatter.trace() + 1e-30;
  Eigen::Matrix3d pull = cross * std::sqrt(spread_m2 / spread2) / (sigma_m * sigma_m);
  double up_information = 0;
  for (const auto& [up, sigma_rad] : ups) {
    pull.row(2) += up / (sigma_rad * sigma_rad);
    up_information += 1 / (sigma_rad * sigma_rad);
  }
  const Eigen::Matrix3d rotation = NearestRotation(pull);
  const double best_scale = std::max(rotation.cwiseProduct(cross).sum() / spread2, 1e-30);
  const double scale = keeps_size ? 1 : best_scale;

  const Eigen::Matrix3d scatter_m2 = std::pow(scale, 2) * rotation * scatter * rotation.transpose();
  Eigen::Matrix3d information =
      (scatter_m2.trace() * Eigen::Matrix3d::Identity() - scatter_m2) / (sigma_m * sigma_m);
  information.diagonal() += Eigen::Vector3d(up_information, up_information, 0).cwiseMax(1e-6);
  return {.enu_from_world = {MakePose(rotation, middle_m - scale * rotation * middle), scale},
          .log_scale_sigma = sigma_m / (best_scale * std::sqrt(spread2)),
          .up_sigma_rad = std::sqrt(information.inverse().diagonal().head<2>().sum()),
          .spread_m = std::sqrt(spread_m2)};
}

}  // namespace

FixAlignment AlignToFixes(std::span<const FixPair> pairs, std::span<const UpEvidence> ups,
                          bool keeps_size) {
  constexpr int kRounds = 6;
  constexpr double kWidthInMedians = 2;
  if (pairs.size() < 3) return {};
  const auto count = std::ssize(pairs);
  // The first weights go by the distance from the fixes' median, so that a wild one has no pull.
  Eigen::Vector3d median;
  for (const int axis : {0, 1, 2}) {
    std::vector<double> values;
    for (const FixPair& pair : pairs) values.push_back(pair.in_enu[axis]);
    median[axis] = Median(values);
  }
  std::vector<double> errors_m;
  std::vector<double> sigmas_m;
  for (const FixPair& pair : pairs) {
    errors_m.push_back((pair.in_enu - median).norm());
    sigmas_m.push_back(pair.sigma_m.head<2>().mean());
  }
  const double stated_m = Median(sigmas_m);
  FixAlignment fit;
  for (int round = 0; round < kRounds; ++round) {
    const double width_m = kWidthInMedians * Median(errors_m) + stated_m;
    Eigen::VectorXd weights(count);
    for (int i = 0; i < count; ++i) {
      weights[i] =
          std::pow(CauchyWeight(std::pow(errors_m[i], 2), width_m * width_m) / sigmas_m[i], 2);
    }
    // The median length of an error in three dimensions is about 1.5 deviations.
    const double sigma_m = std::max(stated_m, Median(errors_m) / 1.5) /
                           std::sqrt(std::min<double>(count, kIndependentFixes));
    fit = FitOnce(pairs, weights / weights.sum(), sigma_m, ups, keeps_size);
    for (int i = 0; i < count; ++i)
      errors_m[i] = (fit.enu_from_world * pairs[i].in_world - pairs[i].in_enu).norm();
  }
  fit.median_error_m = Median(errors_m);
  return fit;
}

}  // namespace flowslam
