#include <flowslam/fundamental_solver.h>

#include <opencv2/calib3d.hpp>
#include <opencv2/core/eigen.hpp>

/// The textbook solver: OpenCV's five-point algorithm in plain RANSAC.
class MySolver : public flowslam::FundamentalSolver {
 public:
  struct Options {
    double inlier_px = 0.5;

    void Declare(flowslam::ParameterList& list) {
      list.Add("inlier_px", inlier_px, {0.01, 10}, "Largest distance from the epipolar line");
    }
  };

  explicit MySolver(Options options) : options_(options) {}

  flowslam::SolverResult Solve(const flowslam::SolverRequest& request) override {
    if (request.matches.size() < 20) return {};  // A default result is labelled kFailed.
    std::vector<cv::Point2d> first;
    std::vector<cv::Point2d> second;
    for (const flowslam::Match& match : request.matches) {
      first.emplace_back(match.first.x(), match.first.y());
      second.emplace_back(match.second.x(), match.second.y());
    }
    cv::Mat intrinsics;
    cv::eigen2cv(request.camera.Matrix(), intrinsics);
    std::vector<uchar> inliers;
    const cv::Mat essential = cv::findEssentialMat(first, second, intrinsics, cv::RANSAC, 0.999,
                                                   options_.inlier_px, inliers);
    if (essential.rows != 3 || !cv::checkRange(essential)) return {};
    cv::Matx33d rotation;
    cv::Vec3d translation;
    cv::recoverPose(essential, first, second, intrinsics, rotation, translation);

    flowslam::SolverResult result;
    result.label = flowslam::TwoViewLabel::kGeneral;
    result.second_from_first = flowslam::MakePose(Eigen::Matrix3d(rotation.val).transpose(),
                                                  Eigen::Vector3d(translation.val));
    result.fundamental = flowslam::FundamentalFromPose(request.camera, result.second_from_first);
    result.inliers.assign(inliers.begin(), inliers.end());
    return result;
  }

 private:
  Options options_;
};

FLOWSLAM_PLUGIN(MySolver, "my-solver", "0.1", "Five points in plain RANSAC")
