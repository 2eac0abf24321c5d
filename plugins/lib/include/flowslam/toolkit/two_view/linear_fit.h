#pragma once

#include "flowslam/fundamental_solver.h"

namespace flowslam::two_view {

/// The normalised eight-point algorithm with rank 2 enforced. Row i is multiplied by `weights[i]`,
/// if there are weights.
Eigen::Matrix3d FitFundamental(std::span<const Match> matches,
                               std::span<const double> weights = {});

/// The normalised direct linear transform for x2 = H x1.
Eigen::Matrix3d FitHomography(std::span<const Match> matches);

}  // namespace flowslam::two_view
