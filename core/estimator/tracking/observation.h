#pragma once

#include <algorithm>

#include "flowslam/fundamental_solver.h"
#include "flowslam/results.h"

namespace flowslam {

/// What the first three plugins make of a frame and its reference.
struct Observation {
  DenseMatches dense;
  bool is_sparse = false;      ///< Whether only the reference's SparsePoints were matched.
  std::vector<Match> matches;  ///< Those that the solver was given.
  SolverResult solution;
  std::optional<double> map_agreement;  ///< As in FrameResult.
  std::size_t moving_matches = 0;       ///< How many more there were, on things that move.
  cv::Mat1b moving_nodes;               ///< Where, or empty if the first solution stood.

  int Inliers() const {
    if (solution.label == TwoViewLabel::kFailed) return 0;
    return static_cast<int>(std::count(solution.inliers.begin(), solution.inliers.end(), true));
  }
  double ExplainedShare() const {
    return Inliers() / std::max(1.0, static_cast<double>(matches.size() + moving_matches));
  }
};

}  // namespace flowslam
