#include "lens_filter.h"

#include "flowslam/linear_algebra.h"

namespace flowslam::bundle_adjustment {

// On a straight drive or a level flight, a wrong lens and a bent path look the same, and the
// slightest bias in the matches would decide between them. The turning that tells them apart is
// also what determines the focal length.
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

void LensFilter::Add(const ReducedCost& cost, const LensChange& sigmas) {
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
  information_ += information;
  pull_ += information * lens_ - gradient;

  determined_ = determined_ || DeterminesFocalLength(sigmas[0]);
  if (!determined_) return;

  // In units of the prior's deviations, the prior's information is the identity.
  const auto scale = sigmas.asDiagonal();
  lens_ = scale * LensChange(SolveSemiDefinite(
                      Matrix(scale * information_ * scale) + Matrix::Identity(), scale * pull_));
}

}  // namespace flowslam::bundle_adjustment
