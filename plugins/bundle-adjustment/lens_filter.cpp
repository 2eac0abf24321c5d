#include "lens_filter.h"

#include "flowslam/linear_algebra.h"

namespace flowslam::bundle_adjustment {

// Turning shows the whole lens. A straight path shows the distortion alone, and over flat ground
// hardly that, so a calibrated one is kept there.
LensChange LensFilter::FreeSigmas(LensChange sigmas, const Camera& camera,
                                  const std::vector<Similarity>& world_from_node) const {
  const bool is_calibrated = !camera.is_guess && sigmas[0] <= kCalibratedFocalSigma;
  // On an orbit, no one bundle shows the focal length, but all of them together do.
  const bool has_looked_aside = std::ranges::any_of(world_from_node, [&](const Similarity& pose) {
    return pose.rigid.linear().col(2).dot(world_from_node[0].rigid.linear().col(2)) <
           std::numbers::sqrt2 / 2;
  });
  if (has_turned_ || (has_looked_aside && !is_calibrated)) return sigmas;
  if (is_calibrated && 2 * flat_bundles_ >= bundles_) return LensChange::Zero();
  sigmas({0, 1, 2, kReadoutPart}).setZero();
  return sigmas;
}

bool LensFilter::DeterminesFocalLength(double prior_sigma) const {
  // The wider the focal length's prior is, the less evidence is asked for before the lens is
  // changed.
  const double max_sigma =
      std::clamp(prior_sigma, kCalibratedFocalSigma, 2 * kCalibratedFocalSigma);
  // Noise alone makes each bundle seem to determine the focal length, typically to 30 % or worse.
  const double max_sigma_of_one_bundle = 5 * max_sigma;
  const double variance = InvertSemiDefinite(information_ + 1e-6 * Matrix::Identity())(0, 0);
  return variance > 0 && variance < max_sigma * max_sigma &&
         variance * bundles_ < max_sigma_of_one_bundle * max_sigma_of_one_bundle;
}

void LensFilter::Add(const ReducedCost& cost, const LensChange& sigmas, double relief) {
  constexpr double kFlatRelief = 0.05;
  // About this many bundles share their errors. So counted, a right lens stays well under 1.
  constexpr double kBundlesAlike = 20;
  constexpr double kChiSquareOfNoise = 1;
  const Eigen::Index poses = cost.gradient.size() - kLensSize;
  const Eigen::MatrixXd coupling = cost.hessian.topRightCorner(poses, kLensSize);
  const Eigen::MatrixXd poses_by_lens =
      SolveSemiDefinite(cost.hessian.topLeftCorner(poses, poses), coupling);
  const Matrix information =
      cost.hessian.bottomRightCorner<kLensSize, kLensSize>() - coupling.transpose() * poses_by_lens;
  const LensChange gradient =
      cost.gradient.tail<kLensSize>() - poses_by_lens.transpose() * cost.gradient.head(poses);
  if (!information.allFinite() || !gradient.allFinite()) return;
  ++bundles_;
  flat_bundles_ += static_cast<int>(relief < kFlatRelief);
  information_ += information;
  pull_ += information * lens_ - gradient;

  has_turned_ = has_turned_ || DeterminesFocalLength(sigmas[0]);
  // Until then, too few bundles may have been seen for the tracker to go by.
  if (!has_turned_) return;

  // In units of the prior's deviations, the prior's information is the identity.
  const auto scale = sigmas.asDiagonal();
  const Matrix posterior = scale * information_ * scale / kBundlesAlike + Matrix::Identity();
  const LensChange change = SolveSemiDefinite(posterior, scale * pull_ / kBundlesAlike);
  // A change that noise could explain is left out, so that a right lens stays as it is. A clear one
  // is taken whole, since even a twentieth of it that is left makes a car's scale drift.
  const double noise_share = kChiSquareOfNoise / (change.dot(posterior * change) + 1e-9);
  lens_ = scale * change * std::max(0.0, 1 - noise_share * noise_share);
}

}  // namespace flowslam::bundle_adjustment
