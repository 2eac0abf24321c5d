#pragma once

#include "flowslam/fundamental_solver.h"

namespace flowslam::two_view {

/// Turns a fundamental matrix into a labelled pose. On a plane and under pure rotation the matrix
/// is ambiguous, so these are detected and solved with a homography or a rotation instead.
/// With `refit`, the pose is then fitted to the matches directly.
SolverResult EstimatePoseFromFundamental(const std::optional<Eigen::Matrix3d>& fundamental,
                                         const SolverRequest& request, double inlier_sigmas,
                                         bool refit);

/// The matches to estimate the fundamental matrix from. If a refit follows, the matrix only starts
/// it off, and a few hundred are enough.
std::vector<Match> MatchesForFundamental(std::span<const Match> matches, bool refit);

/// The matches with one isotropic deviation, for solvers that ignore their uncertainty.
std::vector<Match> WithoutUncertainty(std::span<const Match> matches, double sigma_px);

}  // namespace flowslam::two_view
