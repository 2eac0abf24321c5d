#pragma once

#include "flowslam/depth_map.h"
#include "flowslam/fundamental_solver.h"

namespace flowslam {

/// A rough pose from the matches that have a depth, by RANSAC, for when nothing predicts it.
std::optional<Eigen::Isometry3d> PoseBySampling(std::span<const Match> matches,
                                                const DepthMap& depth, const Camera& camera);

}  // namespace flowslam
