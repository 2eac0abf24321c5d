#include "tracking/error_model.h"

#include "flowslam/linear_algebra.h"

namespace flowslam {

void ErrorModel::LearnLens(const FitErrors& step) {
  // What a calibration is taken to be good to, until the matches say otherwise.
  const LensError prior_sigmas(0.01, 0.003, 0.003, 0.01);
  lens_information_ += step.lens_information;
  lens_gradient_ += step.lens_gradient;
  Eigen::Matrix4d information = lens_information_;
  information.diagonal() += prior_sigmas.cwiseAbs2().cwiseInverse();
  lens_error_ = SolveSemiDefinite(information, lens_gradient_);
}

void ErrorModel::LearnScale(const ScaleEvidence& step) {
  // The first step defines the unit of length, so it has no error in scale.
  unit_variance_ += has_unit_ ? step.change.variance : 0;
  has_unit_ = true;
  if (step.value) LearnMetre(*step.value);
}

void ErrorModel::LearnMetre(const ScaleEvidence::Gaussian& cue) {
  // The bias is a mean over about the last three cues.
  constexpr double kBiasGain = 0.3;
  unit_variance_ = 1 / (1 / cue.variance + (metric_ ? 1 / unit_variance_ : 0));
  cue_bias_ += kBiasGain * (cue.mean - cue_bias_);
  has_unit_ = metric_ = true;
}

Matrix6d ErrorModel::Covariance(const FitErrors& fit) const {
  const Vector6d by_lens = fit.by_lens_error * lens_error_;
  return fit.covariance + by_lens * by_lens.transpose();
}

}  // namespace flowslam
