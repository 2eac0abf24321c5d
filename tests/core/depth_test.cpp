#include "finish/scale_smoother.h"
#include "flowslam/depth_fusion.h"
#include "flowslam/pnp.h"
#include "flowslam/statistics.h"
#include "matching/matching.h"
#include "tests/checks.h"
#include "tracking/step_estimator.h"

namespace flowslam::testing {

/// The clip's true first flow, with noise of a known deviation.
static DenseMatches NoisyTruth(float sigma_px) {
  const Clip& clip = SharedClip();
  cv::Mat2f noise(clip.grid.Size());
  cv::RNG(1).fill(noise, cv::RNG::NORMAL, 0, sigma_px);
  return {{},
          clip.grid,
          cv::Mat2f(SampleOnGrid(clip.views[0].flow.flow, clip.grid) + noise),
          SampleOnGrid(clip.views[0].flow.valid, clip.grid),
          cv::Mat3f(clip.grid.Size(), IsotropicInformation(sigma_px))};
}

TEST_CASE("triangulated depth has the variance that it claims") {
  const Clip& clip = SharedClip();
  const DepthMap depth =
      Triangulate(NoisyTruth(0.3F), clip.scene.camera, clip.SecondFromFirst(0, 1));
  const DepthMap truth = clip.Depth(0);
  std::vector<double> squares;
  for (int node = 0; node < clip.grid.Count(); ++node) {
    if (depth.variance(node) < DepthMap::kUnknown) {
      squares.push_back(std::pow(depth.inverse_depth(node) - truth.inverse_depth(node), 2) /
                        depth.variance(node));
    }
  }
  CHECK(squares.size() > 2000);
  CHECK(std::abs(cv::mean(squares)[0] - 1) < 0.1);
}

TEST_CASE("propagated depth is the next frame's") {
  const Clip& clip = SharedClip();
  const DepthMap moved =
      PropagateDepth(clip.Depth(0), clip.scene.camera, clip.SecondFromFirst(0, 1));
  const DepthMap truth = clip.Depth(1);
  std::vector<double> errors;
  for (int node = 0; node < clip.grid.Count(); ++node) {
    if (truth.inverse_depth(node) > 0) {
      errors.push_back(std::abs(moved.inverse_depth(node) / truth.inverse_depth(node) - 1));
    }
  }
  CHECK(Quantile(errors, 0.8) < 0.001);
}

TEST_CASE("fusion multiplies Gaussians that agree, and otherwise believes the measurement") {
  const Grid grid{2, 1, 1};
  const DepthMap fused =
      FuseDepth({grid, (cv::Mat1f(1, 2) << 1, 9), (cv::Mat1f(1, 2) << 0.01F, 0.01F)},
                {grid, cv::Mat1f(1, 2, 1.4F), cv::Mat1f(1, 2, 0.03F)});
  CHECK(fused.inverse_depth(0) == doctest::Approx(1.1));
  CHECK(fused.variance(0) == doctest::Approx(0.0075));
  CHECK(fused.inverse_depth(1) == doctest::Approx(1.4));
}

TEST_CASE("depth on another grid is fused, and predicts the flow") {
  const Clip& clip = SharedClip();
  const Grid coarse{clip.grid.cols / 3, clip.grid.rows / 3, 3 * clip.grid.stride_px};
  const DepthMap fused = FuseDepth({{1, 1, 4}, cv::Mat1f(1, 1, 1.0F), cv::Mat1f(1, 1, 0.01F)},
                                   {{2, 2, 2}, cv::Mat1f(2, 2, 1.4F), cv::Mat1f(2, 2, 0.03F)});
  CHECK(fused.inverse_depth(1, 1) == doctest::Approx(1.1));
  const cv::Mat2f predicted =
      PredictFlow(clip.Depth(0), coarse, clip.scene.camera, clip.SecondFromFirst(0, 1));
  const cv::Mat2f truth = SampleOnGrid(clip.views[0].flow.flow, coarse);
  std::vector<double> errors_px;
  for (int node = 0; node < coarse.Count(); ++node)
    errors_px.push_back(cv::norm(predicted(node) - truth(node)));
  CHECK(Median(errors_px) < 0.01);
}

TEST_CASE("PnP finds the metric pose from rest, despite outliers") {
  const Clip& clip = SharedClip();
  std::vector<Match> matches = SelectMatches(NoisyTruth(0.3F), 3000);
  for (std::size_t i = 0; i < matches.size(); i += 4) matches[i].second.x() += 15;
  const PnpResult estimate =
      SolvePnp(matches, clip.Depth(0), clip.scene.camera, Eigen::Isometry3d::Identity())
          .value_or(PnpResult());
  const Eigen::Isometry3d truth = clip.SecondFromFirst(0, 1);
  CHECK((estimate.second_from_first.translation() - truth.translation()).norm() < 0.005);
  CHECK(DegreesBetween(estimate.second_from_first, truth) < 0.01);
  CHECK_FALSE(SolvePnp(matches, DepthMap::Unknown(clip.grid), clip.scene.camera, truth));
  CHECK(PosesAgree(ScaleTranslation(truth, 1.29), truth));
  CHECK_FALSE(PosesAgree(ScaleTranslation(truth, 1.31), truth));
  CHECK_FALSE(PosesAgree(truth * PoseFromMotion(0.51 * Vector6d::Unit(4)), truth));
}

TEST_CASE("smoothing a drifting scale beats both of its cues, despite wild measurements") {
  cv::RNG random(1);
  std::vector<ScaleEvidence> chain;
  std::vector<double> truth;
  for (int i = 0; i < 1000; ++i) {
    truth.push_back(0.3 * std::sin(i / 100.0));
    const double change = i == 0 ? 0 : truth[i] - truth[i - 1];
    chain.push_back({{change + random.gaussian(0.004), 0.004 * 0.004},
                     {{truth[i] + (i % 10 == 0 ? 0.5 : random.gaussian(0.04)), 0.04 * 0.04}}});
  }
  const std::vector<SmoothedScale> smoothed = SmoothScales(chain);
  double mean_error = 0;
  for (int i = 0; i < 1000; ++i) {
    mean_error += std::abs(smoothed[i].log_correction - truth[i]) / 1000;
  }
  CHECK(mean_error < 0.012);
}

}  // namespace flowslam::testing
