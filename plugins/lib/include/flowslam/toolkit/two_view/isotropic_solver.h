#pragma once

#include "flowslam/toolkit/two_view/eight_point.h"
#include "flowslam/toolkit/two_view/pose_from_fundamental.h"

namespace flowslam::two_view {

/// The options of solvers that ignore the matches' uncertainty.
struct IsotropicOptions {
  double inlier_px = 1;
  int max_iterations = 200;
  bool refit = true;

  void Declare(ParameterList& list) {
    list.Add("inlier_px", inlier_px, {0.01, 50},
             "Largest distance of an inlier from its epipolar line");
    list.Add("max_iterations", max_iterations, {1, 100000}, "Of RANSAC");
    list.Add("refit", refit, "Fit (R, t) to the matches afterwards, with equal weights");
  }
};

/// Runs `estimate`, which finds a fundamental matrix, on matches stripped of their uncertainty.
/// All else is as in `mahalanobis-eight-point`, so that a swap changes only the weights.
template <typename Estimate>
SolverResult SolveIsotropic(SolverRequest request, const IsotropicOptions& options,
                            Estimate estimate) {
  const double inlier_sigmas = FitOptions().inlier_sigmas;
  const std::vector<Match> matches =
      WithoutUncertainty(request.matches, options.inlier_px / inlier_sigmas);
  const std::vector<Match> starting = MatchesForFundamental(matches, options.refit);
  request.matches = starting;
  const std::optional<Eigen::Matrix3d> fundamental = estimate(request);
  request.matches = matches;
  return EstimatePoseFromFundamental(fundamental, request, inlier_sigmas, options.refit);
}

template <Weighting kWeighting>
class IsotropicEightPoint : public FundamentalSolver {
 public:
  using Options = IsotropicOptions;

  explicit IsotropicEightPoint(Options options) : options_(options) {}

  SolverResult Solve(const SolverRequest& request) override {
    return SolveIsotropic(request, options_, [&](const SolverRequest& plain) {
      return EstimateFundamental(plain.matches, {kWeighting, options_.max_iterations}, plain.seed);
    });
  }

 private:
  Options options_;
};

}  // namespace flowslam::two_view
