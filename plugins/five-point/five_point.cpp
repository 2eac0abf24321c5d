#include <Eigen/Core>
#include <opencv2/calib3d.hpp>
#include <opencv2/core/eigen.hpp>

#include "flowslam/toolkit/two_view/isotropic_solver.h"

namespace flowslam {

class FivePoint : public FundamentalSolver {
 public:
  using Options = two_view::IsotropicOptions;

  explicit FivePoint(Options options) : options_(options) {}

  SolverResult Solve(const SolverRequest& request) override {
    return two_view::SolveIsotropic(request, options_,
                                    [&](const SolverRequest& plain) { return RunUsac(plain); });
  }

 private:
  std::optional<Eigen::Matrix3d> RunUsac(const SolverRequest& request) const {
    if (request.matches.size() < 8) return {};
    std::vector<cv::Point2d> first;
    std::vector<cv::Point2d> second;
    for (const Match& match : request.matches) {
      first.emplace_back(match.first.x(), match.first.y());
      second.emplace_back(match.second.x(), match.second.y());
    }
    cv::Mat intrinsics;
    cv::eigen2cv(request.camera.Matrix(), intrinsics);
    cv::UsacParams usac;
    usac.confidence = 0.999;
    usac.maxIterations = options_.max_iterations;
    usac.threshold = options_.inlier_px;
    usac.randomGeneratorState = static_cast<int>(request.seed % 1'000'003);
    cv::Mat inliers;
    const cv::Mat found = cv::findEssentialMat(first, second, intrinsics, intrinsics, cv::noArray(),
                                               cv::noArray(), inliers, usac);
    if (found.size() != cv::Size(3, 3) || !cv::checkRange(found)) return {};
    Eigen::Matrix3d essential;
    cv::cv2eigen(found, essential);
    const Eigen::Matrix3d ray_from_pixel = request.camera.Matrix().inverse();
    return ray_from_pixel.transpose() * essential * ray_from_pixel;
  }

  Options options_;
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::FivePoint, "five-point", "1.0", "OpenCV's five-point solver in USAC")
