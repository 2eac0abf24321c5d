#include "matching/pose_by_sampling.h"

#include <opencv2/calib3d.hpp>

#include "matching/pose_fit.h"

namespace flowslam {

std::optional<Eigen::Isometry3d> PoseBySampling(std::span<const Match> matches,
                                                const DepthMap& depth, const Camera& camera) {
  constexpr std::size_t kLeastPoints = 20;
  constexpr std::size_t kEnoughPoints = 400;
  constexpr double kMaxDepthSigma = 0.2;
  constexpr int kSamples = 200;
  constexpr float kToleranceRad = 0.008F;
  std::vector<cv::Point3d> points;
  std::vector<cv::Point2d> seen;
  for (std::size_t i = 0; i < matches.size() && points.size() < kEnoughPoints; ++i) {
    const MapMatch match = WithDepth(matches[i], depth, camera);
    if (!match.Within(kMaxDepthSigma)) continue;
    points.push_back(cv::Point3d(match.ray.x(), match.ray.y(), 1) / match.inverse_depth);
    seen.emplace_back(match.seen.x(), match.seen.y());
  }
  cv::Vec3d turn;
  cv::Vec3d shift;
  std::vector<int> inliers;
  if (points.size() < kLeastPoints ||
      !cv::solvePnPRansac(points, seen, cv::Matx33d::eye(), {}, turn, shift, false, kSamples,
                          kToleranceRad, 0.999, inliers, cv::SOLVEPNP_SQPNP) ||
      inliers.size() < kLeastPoints || !cv::checkRange(turn) || !cv::checkRange(shift)) {
    return {};
  }
  return MakePose(RotationFromVector(Eigen::Vector3d(turn.val)), Eigen::Vector3d(shift.val));
}

}  // namespace flowslam
