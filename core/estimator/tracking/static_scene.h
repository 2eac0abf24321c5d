// A large thing that moves can outvote the static scene in two views. It cannot also agree with the
// depth that earlier views gave.
#pragma once

#include <span>

#include "flowslam/dense_matches.h"
#include "flowslam/depth_map.h"

namespace flowslam {

/// A pose that agrees with less of the map than this share contradicts it.
inline constexpr double kTrustedAgreement = 0.5;

/// Of the matches that have a certain depth, the share that a pose explains with that depth.
/// Nothing if there are too few of them.
std::optional<double> AgreementWithMap(std::span<const Match> matches, const DepthMap& depth,
                                       const Camera& camera, const Eigen::Isometry3d& pose);

/// The valid matches that no static point would give, with this pose and this depth.
cv::Mat1b NodesThatMove(const DenseMatches& dense, const DepthMap& depth, const Camera& camera,
                        const Eigen::Isometry3d& pose);

}  // namespace flowslam
