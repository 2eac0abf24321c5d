#include "nearby_search.h"

#include <opencv2/core.hpp>

namespace flowslam::loop_closing {
namespace {

// These bound the cost of a search, however long the run.
constexpr std::size_t kMaxNearby = 300;
constexpr std::size_t kMaxCompared = 8;
// Flow cannot relate views that look in directions further apart.
constexpr double kMaxTurnRad = 0.6;

/// Keeps the `count` candidates with the lowest finite score, lowest first.
template <typename Score>
void KeepLowest(Candidates& candidates, std::size_t count, Score score) {
  std::vector<std::pair<double, std::size_t>> ranked;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (const double value = score(*candidates[i]); std::isfinite(value)) {
      ranked.emplace_back(value, i);
    }
  }
  std::sort(ranked.begin(), ranked.end());
  ranked.resize(std::min(count, ranked.size()));
  Candidates kept;
  kept.reserve(ranked.size());
  for (const auto& [value, index] : ranked) kept.push_back(candidates[index]);
  candidates = kept;
}

void KeepNearby(Candidates& candidates, const Keyframe& current, double radius_growth) {
  // Views overlap while they are close compared with the scene, whatever the unit of length.
  const double inverse_depth = current.depth.MedianInverseDepth();
  const double overlap_radius = inverse_depth > 0 ? 0.5 / inverse_depth : 0;
  KeepLowest(candidates, kMaxNearby, [&](const StoredKeyframe& stored) {
    const Keyframe& earlier = stored.summary;
    const Eigen::Isometry3d gap = earlier.world_from_camera.inverse() * current.world_from_camera;
    if (earlier.segment != current.segment) {
      return gap.translation().norm();  // It could be anywhere.
    }
    const double scale_sigma =
        std::sqrt(std::max(0.0, current.log_scale_variance - earlier.log_scale_variance));
    const double radius = overlap_radius + (radius_growth + 2 * scale_sigma) *
                                               (current.travelled - earlier.travelled);
    const bool near =
        gap.translation().norm() <= radius && gap.linear()(2, 2) > std::cos(kMaxTurnRad);
    return near ? gap.translation().norm() : INFINITY;
  });
}

}  // namespace

Candidates AlikeAndNearby(Candidates candidates, const Keyframe& current,
                          const cv::Mat1b& thumbnail, const SearchOptions& options, int count) {
  KeepNearby(candidates, current, options.radius_growth);
  KeepLowest(candidates, kMaxCompared, [&](const StoredKeyframe& stored) {
    return cv::norm(stored.thumbnail, thumbnail, cv::NORM_L1);
  });
  KeepLowest(candidates, count, [&](const StoredKeyframe& stored) {
    const double ssim = AlignedSsim(stored.thumbnail, thumbnail);
    return ssim >= options.min_ssim ? -ssim : INFINITY;
  });
  return candidates;
}

}  // namespace flowslam::loop_closing
