#include "tracking/static_scene.h"

#include "flowslam/pnp.h"
#include "flowslam/statistics.h"

namespace flowslam {
namespace {

constexpr float kCertainDepthShare = 0.15F;
constexpr std::size_t kLeastMapped = 30;

/// A match, and the inverse depth that the map gives its first pixel.
struct MappedMatch {
  Match match;
  double inverse_depth = 0;
  double sigma_share = 0;  ///< The depth's deviation, as a share of it.

  /// The squared Mahalanobis distance from where a static point would be seen.
  double Surprise(const Camera& camera, const Eigen::Isometry3d& pose) const {
    // The errors of the pose, of a rolling shutter, and of the unit of length.
    constexpr double kSigmaPx = 0.5;
    constexpr double kSigmaPerFlow = 0.02;
    constexpr double kSigmaPerParallax = 0.03;
    const Eigen::Vector3d rotated = pose.linear() * camera.Ray(match.first);
    const Eigen::Vector2d expected = camera.Project(rotated + inverse_depth * pose.translation());
    const Eigen::Vector2d parallax = expected - camera.Project(rotated);
    const double sigma_px = kSigmaPx + kSigmaPerFlow * (match.second - match.first).norm();
    const Eigen::Matrix2d covariance =
        match.information.inverse() + sigma_px * sigma_px * Eigen::Matrix2d::Identity() +
        std::pow(sigma_share + kSigmaPerParallax, 2) * parallax * parallax.transpose();
    const Eigen::Vector2d error = match.second - expected;
    const double surprise = error.dot(covariance.inverse() * error);
    return std::isfinite(surprise) ? surprise : std::numeric_limits<double>::max();
  }

  bool Agrees(const Camera& camera, const Eigen::Isometry3d& pose) const {
    constexpr double kGateChiSquare = 9;
    return Surprise(camera, pose) < kGateChiSquare;
  }
};

std::optional<MappedMatch> WithCertainDepth(const Match& match, const DepthMap& depth) {
  const auto at = depth.grid.NearestNode(match.first);
  if (!at || !depth.Within(at->x, at->y, kCertainDepthShare)) return {};
  return MappedMatch{match, depth.inverse_depth(*at),
                     std::sqrt(depth.variance(*at)) / depth.inverse_depth(*at)};
}

std::vector<MappedMatch> SampleMapped(std::span<const Match> matches, const DepthMap& depth) {
  constexpr std::size_t kEnough = 400;
  std::vector<MappedMatch> mapped;
  for (std::size_t i = 0; i < matches.size() && mapped.size() < kEnough; ++i) {
    if (const auto match = WithCertainDepth(matches[i], depth)) mapped.push_back(*match);
  }
  return mapped;
}

/// The solver's pose, with the length that those of its inliers which have parallax would give it.
Eigen::Isometry3d SolversPoseInMap(const Observation& observation, const DepthMap& depth,
                                   const Camera& camera) {
  constexpr double kLeastParallaxPx = 2;
  constexpr std::size_t kLeastLengths = 20;
  constexpr std::size_t kEnoughLengths = 200;
  const Eigen::Isometry3d& pose = observation.solution.second_from_first;
  if (observation.solution.label == TwoViewLabel::kRotationOnly) return pose;
  std::vector<double> lengths;
  std::vector<double> unmapped;
  for (std::size_t i = 0; i < observation.matches.size() && lengths.size() < kEnoughLengths; ++i) {
    const Match& match = observation.matches[i];
    const Eigen::Vector3d rotated = pose.linear() * camera.Ray(match.first);
    if (!observation.solution.inliers[i] ||
        (match.second - camera.Project(rotated)).norm() < kLeastParallaxPx) {
      continue;
    }
    // The point is seen along rotated + length * inverse_depth * translation.
    const Eigen::Vector3d seen = camera.Ray(match.second);
    const Eigen::Vector3d normal = seen.cross(pose.translation());
    const double product = -seen.cross(rotated).dot(normal) / (normal.squaredNorm() + 1e-12);
    if (const auto mapped = WithCertainDepth(match, depth)) {
      lengths.push_back(product / mapped->inverse_depth);
    } else {
      unmapped.push_back(product);
    }
  }
  if (lengths.size() >= kLeastLengths) return ScaleTranslation(pose, Median(lengths));
  // Parallax in a small part of the view makes no keyframe, so it does not count as a step.
  const bool is_step = 4 * std::ssize(unmapped) > observation.Inliers();
  return ScaleTranslation(pose, is_step ? Median(unmapped) / depth.MedianInverseDepth() : 0);
}

/// PnP on the quarter of the matches that the prediction surprises least.
std::optional<PnpResult> PoseNearPrediction(std::span<const MappedMatch> mapped,
                                            const DepthMap& depth, const Camera& camera,
                                            const Eigen::Isometry3d& predicted) {
  std::vector<double> surprises;
  for (const MappedMatch& match : mapped) surprises.push_back(match.Surprise(camera, predicted));
  const double limit = Quantile(surprises, 0.25);
  std::vector<Match> nearest;
  for (std::size_t i = 0; i < mapped.size(); ++i) {
    if (surprises[i] <= limit) nearest.push_back(mapped[i].match);
  }
  return SolvePnp(nearest, depth, camera, predicted);
}

}  // namespace

cv::Mat1b NodesThatMove(const DenseMatches& dense, const DepthMap& depth, const Camera& camera,
                        const Eigen::Isometry3d& pose) {
  // Where the depth is not certain, it may be up to a few times nearer than the near things.
  const double near = depth.InverseDepthQuantile(0.9);
  cv::Mat1b moving = cv::Mat1b::zeros(dense.grid.Size());
  for (int row = 0; row < dense.grid.rows; ++row) {
    for (int col = 0; col < dense.grid.cols; ++col) {
      if (dense.valid(row, col) == 0) continue;
      const Match match = dense.At(col, row);
      const MappedMatch mapped =
          WithCertainDepth(match, depth).value_or(MappedMatch{match, near, 1});
      if (!mapped.Agrees(camera, pose)) moving(row, col) = 255;
    }
  }
  return moving;
}

std::optional<double> AgreementWithMap(const Observation& observation, const DepthMap& depth,
                                       const Camera& camera) {
  if (depth.Empty() || observation.Inliers() == 0) return {};
  const std::vector<MappedMatch> mapped = SampleMapped(observation.matches, depth);
  if (mapped.size() < kLeastMapped) return {};
  const Eigen::Isometry3d pose = SolversPoseInMap(observation, depth, camera);
  const auto agreeing = std::count_if(mapped.begin(), mapped.end(), [&](const MappedMatch& match) {
    return match.Agrees(camera, pose);
  });
  return static_cast<double>(agreeing) / static_cast<double>(mapped.size());
}

std::optional<Eigen::Isometry3d> RivalPose(const Observation& observation, const DepthMap& depth,
                                           const Camera& camera,
                                           const Eigen::Isometry3d& predicted) {
  // A thing that hides the scene agrees with part of its depth by chance, but not with this much.
  constexpr double kTrustedAgreement = 0.5;
  constexpr double kLeastRivalShare = 0.12;
  // Blur and a rolling shutter do not put a match this far off.
  constexpr double kGrossChiSquare = 64;
  if (observation.map_agreement.value_or(1) >= kTrustedAgreement) return {};
  const std::vector<MappedMatch> mapped = SampleMapped(observation.matches, depth);
  const auto rival = PoseNearPrediction(mapped, depth, camera, predicted);
  if (!rival) return {};
  const Eigen::Isometry3d solvers = SolversPoseInMap(observation, depth, camera);
  const auto for_rival_alone =
      std::count_if(mapped.begin(), mapped.end(), [&](const MappedMatch& match) {
        return match.Agrees(camera, rival->second_from_first) &&
               match.Surprise(camera, solvers) > kGrossChiSquare;
      });
  if (static_cast<double>(for_rival_alone) <
      kLeastRivalShare * static_cast<double>(mapped.size())) {
    return {};
  }
  return rival->second_from_first;
}

}  // namespace flowslam
