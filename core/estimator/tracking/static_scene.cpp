#include "tracking/static_scene.h"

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

std::optional<double> AgreementWithMap(std::span<const Match> matches, const DepthMap& depth,
                                       const Camera& camera, const Eigen::Isometry3d& pose) {
  const std::vector<MappedMatch> mapped = SampleMapped(matches, depth);
  if (mapped.size() < kLeastMapped) return {};
  const auto agreeing = std::ranges::count_if(
      mapped, [&](const MappedMatch& match) { return match.Agrees(camera, pose); });
  return static_cast<double>(agreeing) / static_cast<double>(mapped.size());
}

}  // namespace flowslam
