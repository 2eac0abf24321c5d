#include "flowslam/toolkit/two_view/eight_point.h"
#include "flowslam/toolkit/two_view/pose_from_fundamental.h"

namespace flowslam {

/// Section IV: the eight-point algorithm with each row weighted by its match's uncertainty.
class MahalanobisEightPoint : public FundamentalSolver {
 public:
  struct Options {
    two_view::FitOptions fit;
    bool refit = true;

    void Declare(ParameterList& list) {
      list.Add("inlier_sigmas", fit.inlier_sigmas, {0.1, 100},
               "Largest Mahalanobis distance of an inlier from its epipolar line");
      list.Add("max_iterations", fit.max_iterations, {1, 100000}, "Of RANSAC");
      list.Add("refit", refit, "Fit (R, t) to the matches afterwards, which the paper does not");
    }
  };

  explicit MahalanobisEightPoint(Options options) : options_(options) {}

  SolverResult Solve(const SolverRequest& request) override {
    const auto matches = two_view::MatchesForFundamental(request.matches, options_.refit);
    return two_view::EstimatePoseFromFundamental(
        two_view::EstimateFundamental(matches, options_.fit, request.seed), request,
        options_.fit.inlier_sigmas, options_.refit);
  }

 private:
  Options options_;
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::MahalanobisEightPoint, "mahalanobis-eight-point", "1.0",
                "The eight-point algorithm, weighted by Mahalanobis distance")
