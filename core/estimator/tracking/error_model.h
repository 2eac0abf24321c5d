#pragma once

#include "flowslam/fit_errors.h"
#include "handover/scale_evidence.h"

namespace flowslam {

/// The errors that no single fit shows, because all frames share them: the calibration's and the
/// scale's. Both are learnt from the steps so far.
class ErrorModel {
 public:
  void LearnLens(const FitErrors& step);
  /// Takes the evidence of each keyframe from the first that has depth.
  void LearnScale(const ScaleEvidence& step);
  /// Takes a metric cue that was not in that evidence.
  void LearnMetre(const ScaleEvidence::Gaussian& cue);

  bool HasHadCue() const { return metric_; }

  /// A fit's own covariance, and what the calibration's error adds.
  Matrix6d Covariance(const FitErrors& fit) const;

  /// Of the logarithm of the latest keyframe's unit: in metres once there has been a metric cue,
  /// and until then in the unit that the run began with.
  double UnitVariance() const { return unit_variance_ + cue_bias_ * cue_bias_; }

 private:
  Eigen::Matrix4d lens_information_ = Eigen::Matrix4d::Zero();
  LensError lens_gradient_ = LensError::Zero();
  LensError lens_error_ = LensError::Zero();
  bool has_unit_ = false;
  bool metric_ = false;
  double unit_variance_ = 0;
  double cue_bias_ = 0;  ///< How far the latest cues lie to one side of the lengths that were used.
};

}  // namespace flowslam
