#include "simulation/simulated_depth.h"

#include <opencv2/imgproc.hpp>

namespace flowslam {

Scene FromTheRight(Scene scene, double baseline_m) {
  const Eigen::Isometry3d left_from_right =
      MakePose(Eigen::Matrix3d::Identity(), {baseline_m, 0, 0});
  for (Eigen::Isometry3d& pose : scene.world_from_camera) pose = pose * left_from_right;
  if (scene.path)
    scene.path = [left = scene.path, left_from_right](double frame) {
      return left(frame) * left_from_right;
    };
  scene.sensor.seed += 1'000'000;
  return scene;
}

cv::Mat1f AsDepthCameraSees(const cv::Mat1f& depth_m, double noise, int seed) {
  constexpr double kSigmaAtOneMetre = 0.0015;
  constexpr int kGrainPx = 4;
  constexpr float kRangeM = 30;
  constexpr float kEdgeShare = 0.1F;
  cv::Mat1f errors(depth_m.size() / kGrainPx);
  cv::RNG(seed + 1).fill(errors, cv::RNG::NORMAL, 0, noise * kSigmaAtOneMetre);
  cv::resize(errors, errors, depth_m.size(), 0, 0, cv::INTER_CUBIC);
  cv::Mat1f steps;
  cv::morphologyEx(depth_m, steps, cv::MORPH_GRADIENT, cv::Mat1b::ones(3, 3));
  cv::Mat1f seen = depth_m + errors.mul(depth_m.mul(depth_m));
  seen.setTo(0, (depth_m > kRangeM) | (steps > kEdgeShare * depth_m) | (seen < 0));
  return seen;
}

}  // namespace flowslam
