#include "flowslam/toolkit/two_view/pose_from_fundamental.h"

#include <tbb/parallel_for_each.h>

#include <opencv2/calib3d.hpp>
#include <opencv2/core/eigen.hpp>

#include "flowslam/toolkit/two_view/eight_point.h"
#include "flowslam/toolkit/two_view/linear_fit.h"
#include "flowslam/toolkit/two_view/pose_refit.h"
#include "flowslam/toolkit/two_view/ransac.h"

namespace flowslam::two_view {
namespace {

using Poses = std::vector<Eigen::Isometry3d>;

constexpr std::size_t kMinMatches = 15;
// Models are compared on this many matches, and only the winner is fitted to all.
constexpr std::size_t kComparedMatches = 256;
constexpr double kMinInlierShare = 0.3;
// Matches may be this much noisier than they claim (blur, a rolling shutter) and still be inliers.
constexpr double kMaxNoise = 3;
// A simpler model wins if it explains this share of the matches that the general one explains.
constexpr double kSimplerModelShare = 0.9;

double SquaredHomographyError(const Eigen::Matrix3d& homography, const Match& match) {
  const Eigen::Vector2d error =
      (homography * match.first.homogeneous()).hnormalized() - match.second;
  return error.dot(match.information * error);
}

std::vector<bool> HomographyInliers(const Eigen::Matrix3d& homography,
                                    std::span<const Match> matches, double sigmas) {
  // The error has two dimensions here, against one from an epipolar line.
  constexpr double kWider = 1.5;
  std::vector<bool> inliers;
  for (const Match& match : matches) {
    inliers.push_back(SquaredHomographyError(homography, match) < kWider * sigmas * sigmas);
  }
  return inliers;
}

double InlierShare(const std::vector<bool>& flags) {
  return static_cast<double>(std::count(flags.begin(), flags.end(), true)) /
         static_cast<double>(flags.size());
}

Eigen::Isometry3d LowestCostPose(const Poses& poses, std::span<const RayMatch> rays) {
  std::vector<double> costs;
  for (const Eigen::Isometry3d& pose : poses) costs.push_back(PoseCost(pose, rays));
  return poses[std::min_element(costs.begin(), costs.end()) - costs.begin()];
}

Eigen::Isometry3d PoseFromCv(const cv::Matx33d& rotation, const cv::Vec3d& translation) {
  return MakePose(Eigen::Matrix3d(rotation.val).transpose(),
                  Eigen::Vector3d(translation.val).normalized());
}

/// Of the four factorisations, the one that puts most points in front of both cameras.
Eigen::Isometry3d PoseFromEssential(const Eigen::Matrix3d& essential,
                                    std::span<const RayMatch> rays) {
  cv::Matx33d matrix;
  cv::eigen2cv(essential, matrix);
  std::array<cv::Matx33d, 2> rotations;
  cv::Vec3d translation;
  cv::decomposeEssentialMat(matrix, rotations[0], rotations[1], translation);
  Eigen::Isometry3d best = Eigen::Isometry3d::Identity();
  std::ptrdiff_t most = -1;
  for (int i = 0; i < 4; ++i) {
    const Eigen::Isometry3d pose =
        PoseFromCv(rotations[i / 2], i % 2 == 0 ? translation : -translation);
    const auto in_front = std::count_if(rays.begin(), rays.end(), [&](const RayMatch& ray) {
      const Eigen::Vector3d rotated = pose.linear() * ray.first;
      const Eigen::Vector3d normal = ray.second.cross(rotated);
      return pose.translation().cross(ray.second).dot(normal) > 0 &&
             pose.translation().cross(rotated).dot(normal) > 0;
    });
    if (in_front > most) std::tie(best, most) = std::pair(pose, in_front);
  }
  return best;
}

/// The two poses that a plane allows, each with the better sign of its translation.
Poses PosesFromHomography(const Eigen::Matrix3d& homography, const Camera& camera,
                          std::span<const RayMatch> rays) {
  Eigen::Matrix3d euclidean = camera.Matrix().inverse() * homography * camera.Matrix();
  if (euclidean.determinant() < 0) euclidean *= -1;
  cv::Matx33d matrix;
  cv::eigen2cv(euclidean, matrix);
  std::vector<cv::Mat> rotations;
  std::vector<cv::Mat> translations;
  cv::decomposeHomographyMat(matrix, cv::Matx33d::eye(), rotations, translations, cv::noArray());
  Poses poses;
  for (std::size_t i = 0; i + 1 < rotations.size(); i += 2) {
    Eigen::Isometry3d pose = PoseFromCv(rotations[i], translations[i]);
    if (!pose.matrix().allFinite()) continue;
    // Matches along one line give a nearly singular homography, whose factors are inexact.
    pose.linear() = NearestRotation(pose.linear());
    poses.push_back(LowestCostPose({pose, ScaleTranslation(pose, -1)}, rays));
  }
  return poses;
}

/// The cheapest pose. Between equally good ones the prediction decides, or else the smaller turn.
Eigen::Isometry3d ChoosePose(const Poses& poses, std::span<const RayMatch> rays,
                             const std::optional<Eigen::Isometry3d>& predicted) {
  constexpr double kEquallyGood = 1.1;
  const double limit = kEquallyGood * PoseCost(LowestCostPose(poses, rays), rays) + 0.005;
  const auto surprise = [&](const Eigen::Isometry3d& pose) {
    if (PoseCost(pose, rays) > limit) return std::numeric_limits<double>::infinity();
    if (predicted && predicted->translation().norm() > 0) {
      return -predicted->translation().dot(pose.translation());
    }
    return VectorFromRotation(pose.linear()).norm();
  };
  return *std::min_element(poses.begin(), poses.end(), [&](const auto& left, const auto& right) {
    return surprise(left) < surprise(right);
  });
}

/// Fits the sign of the translation too, to which the epipolar distances are blind.
Eigen::Isometry3d RefitCandidate(const Eigen::Isometry3d& start, std::span<const RayMatch> rays) {
  const Eigen::Isometry3d pose = RefitPose(start, rays, 8).second_from_first;
  return LowestCostPose({pose, ScaleTranslation(pose, -1)}, rays);
}

Eigen::Matrix3d RotationHomography(const Camera& camera, const PoseFit& fit) {
  return camera.Matrix() * fit.second_from_first.linear() * camera.Matrix().inverse();
}

SolverResult FailedUnlessUsable(SolverResult result) {
  const bool usable = InlierShare(result.inliers) >= kMinInlierShare &&
                      result.second_from_first.matrix().allFinite() &&
                      result.covariance.allFinite();
  return usable ? std::move(result) : SolverResult();
}

}  // namespace

SolverResult EstimatePoseFromFundamental(const std::optional<Eigen::Matrix3d>& fundamental,
                                         const SolverRequest& request, double inlier_sigmas,
                                         bool refit) {
  if (request.matches.size() < kMinMatches) return {};
  const Camera& camera = request.camera;
  const std::vector<Match> few = EvenlySpacedMatches(request.matches, kComparedMatches);
  const std::vector<RayMatch> few_rays = ToRays(few, camera);
  const std::vector<RayMatch> rays = ToRays(request.matches, camera);
  const auto homography =
      Ransac(few, {4, 20, inlier_sigmas, request.seed}, FitHomography, SquaredHomographyError);

  const Poses planar = homography ? PosesFromHomography(*homography, camera, few_rays) : Poses();
  Poses candidates = planar;
  if (fundamental) {
    candidates.push_back(
        PoseFromEssential(camera.Matrix().transpose() * *fundamental * camera.Matrix(), few_rays));
  }
  const auto& predicted = request.predicted_second_from_first;
  Poses refitted = candidates;
  if (predicted && predicted->translation().norm() > 0) {
    refitted.push_back(ScaleTranslation(*predicted, 1 / predicted->translation().norm()));
  }
  if (refitted.empty()) {
    refitted.push_back(MakePose(Eigen::Matrix3d::Identity(), Eigen::Vector3d::UnitZ()));
  }
  tbb::parallel_for_each(refitted,
                         [&](Eigen::Isometry3d& pose) { pose = RefitCandidate(pose, few_rays); });
  const PoseFit general = RefitPose(ChoosePose(refitted, few_rays, predicted), few_rays, 0);

  // The models are compared at the noise that the matches show, not the one that they claim.
  const double sigmas = inlier_sigmas * std::clamp(general.noise, 0.2, kMaxNoise);
  const double explained =
      kSimplerModelShare *
      InlierShare(
          EpipolarInliers(FundamentalFromPose(camera, general.second_from_first), few, sigmas));
  const double final_sigmas = std::max(sigmas, inlier_sigmas);
  const Eigen::Matrix3d turn = RotationHomography(camera, FitRotation(few_rays));
  if (InlierShare(HomographyInliers(turn, few, sigmas)) >= explained) {
    const PoseFit fit = FitRotation(rays);
    return FailedUnlessUsable(
        {TwoViewLabel::kRotationOnly, Eigen::Matrix3d::Zero(), fit.second_from_first,
         fit.covariance,
         HomographyInliers(RotationHomography(camera, fit), request.matches, final_sigmas)});
  }
  const bool is_planar =
      !planar.empty() && InlierShare(HomographyInliers(*homography, few, sigmas)) >= explained;
  if (!refit && !is_planar && !fundamental) return {};
  const PoseFit fit =
      refit ? RefitPose(general.second_from_first, NotBehind(general.second_from_first, rays), 6)
            : RefitPose(is_planar ? ChoosePose(planar, few_rays, predicted) : candidates.back(),
                        rays, 0);
  const Eigen::Matrix3d result =
      refit || is_planar ? FundamentalFromPose(camera, fit.second_from_first) : *fundamental;
  return FailedUnlessUsable({is_planar ? TwoViewLabel::kPlanar : TwoViewLabel::kGeneral, result,
                             fit.second_from_first, fit.covariance,
                             EpipolarInliers(result, request.matches, final_sigmas)});
}

std::vector<Match> MatchesForFundamental(std::span<const Match> matches, bool refit) {
  constexpr std::size_t kStartingMatches = 500;
  return EvenlySpacedMatches(matches, refit ? kStartingMatches : matches.size());
}

std::vector<Match> WithoutUncertainty(std::span<const Match> matches, double sigma_px) {
  std::vector<Match> plain(matches.begin(), matches.end());
  for (Match& match : plain) {
    match.information = Eigen::Matrix2d::Identity() / (sigma_px * sigma_px);
  }
  return plain;
}

}  // namespace flowslam::two_view
