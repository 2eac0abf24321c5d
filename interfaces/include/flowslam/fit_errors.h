// How far a pose that was fitted to matches may be from the truth.
#pragma once

#include <span>

#include "flowslam/dense_matches.h"
#include "flowslam/depth_map.h"

namespace flowslam {

/// A small error of the calibration: of the focal length as a share of it, of the centre in focal
/// lengths, and of k1.
using LensError = Eigen::Vector4d;

struct FitErrors {
  /// From the matches' errors, those that neighbours share included, if the calibration is right.
  Matrix6d covariance = Matrix6d::Zero();
  /// The error of the pose that an error of the calibration would cause.
  Eigen::Matrix<double, 6, 4> by_lens_error = Eigen::Matrix<double, 6, 4>::Zero();
  /// The normal equations for that error, from what the pose leaves unexplained.
  Eigen::Matrix4d lens_information = Eigen::Matrix4d::Zero();
  LensError lens_gradient = LensError::Zero();
};

/// Of a pose from two views alone, which says nothing of the translation's length. `depth` was
/// triangulated with that pose. With no translation at all, only the rotation is assessed.
FitErrors TwoViewErrors(std::span<const Match> matches, const DepthMap& depth, const Camera& camera,
                        const Eigen::Isometry3d& second_from_first);

/// The errors of a pose that PnP found from the first frame's depth, in the unit of that depth.
FitErrors PnpErrors(std::span<const Match> matches, const DepthMap& depth, const Camera& camera,
                    const Eigen::Isometry3d& second_from_first);

/// What a variance of the logarithm of a translation's length adds to the pose's covariance.
Matrix6d LengthCovariance(const Eigen::Isometry3d& second_from_first, double log_variance);

}  // namespace flowslam
