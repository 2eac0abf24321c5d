#pragma once

#include <algorithm>

#include "flowslam/fundamental_solver.h"
#include "flowslam/pipeline.h"

namespace flowslam {

/// What the first three plugins make of a frame and its reference.
struct Observation {
  DenseMatches dense;
  std::vector<Match> matches;  ///< Those that the solver was given.
  SolverResult solution;

  int Inliers() const {
    if (solution.label == TwoViewLabel::kFailed) return 0;
    return static_cast<int>(std::count(solution.inliers.begin(), solution.inliers.end(), true));
  }
};

}  // namespace flowslam
