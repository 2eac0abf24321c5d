#pragma once

#include "flowslam/dense_matches.h"
#include "matching/pose_fit.h"
#include "tracking/local_map.h"

namespace flowslam {

/// A frame as the local map sees it. Poses are from the host, and lengths are in the host's unit.
struct Observation {
  Host* host = nullptr;  ///< The reference, unless that has failed to match.
  PosePrior prior;
  DenseMatches dense;
  bool is_sparse = false;      ///< Whether only the host's points were matched.
  DenseMatches ideal;          ///< The same, as the pinhole camera would have seen them.
  std::vector<Match> matches;  ///< Those of them that the solver was given.
  SolverResult solution;
  std::vector<HostMatches> in_map;  ///< The host's come first.
  std::vector<const Host*> other_hosts;
  std::optional<PoseFit> fit;           ///< Absent if no match has a depth.
  std::optional<double> map_agreement;  ///< As in FrameResult.
  std::size_t moving_matches = 0;       ///< How many more there were, on things that move.
  cv::Mat1b moving_nodes;               ///< Where, or empty if the first solution stood.
  bool is_in_transition = false;  ///< Whether the frame is part of an effect between two shots.

  const Eigen::Isometry3d& Pose() const {
    return fit ? fit->second_from_first : solution.second_from_first;
  }
  /// Enough of the matches to assess a frame between keyframes. They overstate its errors a little.
  std::span<const Match> SomeMatches() const {
    return std::span(matches).first(std::min<std::size_t>(matches.size(), 600));
  }
  double TurnSigmaRad() const {
    return std::sqrt((fit ? fit->covariance : solution.covariance).diagonal().tail<3>().sum());
  }
  int SolversInliers() const {
    if (solution.label == TwoViewLabel::kFailed) return 0;
    return static_cast<int>(std::count(solution.inliers.begin(), solution.inliers.end(), true));
  }
  /// Of the host's matches.
  int Inliers() const { return std::max(SolversInliers(), fit ? fit->inliers[0] : 0); }
  double ExplainedShare() const {
    return Inliers() / std::max(1.0, static_cast<double>(matches.size() + moving_matches));
  }
};

}  // namespace flowslam
