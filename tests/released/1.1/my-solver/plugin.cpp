#include <flowslam/toolkit/two_view/eight_point.h>
#include <flowslam/toolkit/two_view/linear_fit.h>
#include <flowslam/toolkit/two_view/pose_from_fundamental.h>
#include <flowslam/toolkit/two_view/ransac.h>

namespace two_view = flowslam::two_view;

/// The eight-point algorithm in RANSAC, from the parts of flowslam's toolkit.
class MySolver : public flowslam::FundamentalSolver {
 public:
  struct Options {
    double inlier_sigmas = 2.5;

    void Declare(flowslam::ParameterList& list) {
      list.Add("inlier_sigmas", inlier_sigmas, {0.1, 100},
               "Largest Mahalanobis distance of an inlier from its epipolar line");
    }
  };

  explicit MySolver(Options options) : options_(options) {}

  flowslam::SolverResult Solve(const flowslam::SolverRequest& request) override {
    // Your method goes here. It finds F with x2' F x1 = 0, or nothing.
    const std::optional<Eigen::Matrix3d> fundamental = two_view::Ransac(
        request.matches,
        {.sample_size = 8, .inlier_sigmas = options_.inlier_sigmas, .seed = request.seed},
        [](std::span<const flowslam::Match> sample) { return two_view::FitFundamental(sample); },
        two_view::SquaredEpipolarError);

    // This copes with planes and pure rotation, and fits the pose and its covariance.
    return two_view::EstimatePoseFromFundamental(fundamental, request, options_.inlier_sigmas,
                                                 /*refit=*/true);
  }

 private:
  Options options_;
};

FLOWSLAM_PLUGIN(MySolver, "my-solver", "0.1", "Eight points in RANSAC")
