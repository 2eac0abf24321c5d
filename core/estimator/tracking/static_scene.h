// A large thing that moves can outvote the static scene in two views. It cannot also agree with the
// depth that earlier views gave.
#pragma once

#include "tracking/observation.h"

namespace flowslam {

/// Of the matches that have a certain depth, the share that the solver's pose explains with that
/// depth. Nothing if there are too few of them.
std::optional<double> AgreementWithMap(const Observation& observation, const DepthMap& depth,
                                       const Camera& camera);

/// If the solver's pose contradicts the map: a pose near the predicted one that explains a good
/// part of what the solver's does not.
std::optional<Eigen::Isometry3d> RivalPose(const Observation& observation, const DepthMap& depth,
                                           const Camera& camera,
                                           const Eigen::Isometry3d& predicted);

/// The valid matches that no static point would give, with this pose and this depth.
cv::Mat1b NodesThatMove(const DenseMatches& dense, const DepthMap& depth, const Camera& camera,
                        const Eigen::Isometry3d& pose);

}  // namespace flowslam
