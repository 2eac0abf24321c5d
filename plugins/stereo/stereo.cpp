#include <opencv2/core.hpp>

#include "flowslam/depth_fusion.h"
#include "flowslam/depth_source.h"

namespace flowslam {

/// Triangulates the flow to a second camera. The pair need not be rectified.
class Stereo : public DepthSource {
 public:
  struct Options {
    double bias_px = 0.1;

    void Declare(ParameterList& list) {
      list.Add("bias_px", bias_px, {1e-4, 10},
               "The error of disparity that all of a pair's matches may share");
    }
  };

  explicit Stereo(const Options& options) : options_(options) {}

  bool UsesSecondCamera() const override { return true; }

  DepthResult Estimate(const DepthRequest& request) override {
    constexpr int kLeastMatches = 50;
    // A calibration seldom knows its baseline better than this share.
    constexpr double kBaselineSigma = 0.005;
    if (!request.second_from_camera) return {};
    const Eigen::Isometry3d& pose = *request.second_from_camera;
    const DenseMatches matches = request.match_second_camera();
    const int matched = cv::countNonZero(matches.valid);
    if (matched < kLeastMatches)
      return {.doubt =
                  "the two cameras' frames do not match; check that they are of the same moment"};

    const auto fits_most = [&](const DepthMap& depth) {
      return 2 * cv::countNonZero(depth.variance < DepthMap::kUnknown) > matched;
    };
    const DepthMap depth = Triangulate(matches, request.camera, pose);
    if (!fits_most(depth)) {
      return {
          .doubt =
              fits_most(Triangulate(matches, request.camera, ScaleTranslation(pose, -1)))
                  ? "the second camera is on the other side than its calibration says; swap the two"
                  : "most matches with the second camera are off their epipolar lines; check "
                    "the pair's calibration, and that both take their frames at the same moment"};
    }
    const double disparity_px =
        request.camera.fx * pose.translation().norm() * depth.MedianInverseDepth();
    if (disparity_px == 0)
      return {
          .doubt =
              "the two cameras see no parallax; check that they are not the same, or come nearer"};
    return {.depth = depth,
            .scale_sigma = std::hypot(kBaselineSigma, options_.bias_px / disparity_px),
            .second_view = matches};
  }

 private:
  const Options options_;
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::Stereo, "stereo", "1.0", "Metres from the flow to a second camera")
