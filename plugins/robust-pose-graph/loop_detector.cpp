#include "loop_detector.h"

#include <opencv2/core.hpp>

namespace flowslam::pose_graph {
namespace {

// These bound the cost of a search, however long the run.
constexpr std::size_t kMaxNearby = 300;
constexpr std::size_t kMaxCompared = 8;
// Flow cannot relate views that look in directions further apart.
constexpr double kMaxTurnRad = 0.6;

/// A sequence may also be played backwards.
int FramesApart(int first_index, int second_index) { return std::abs(first_index - second_index); }

/// Keeps the `count` candidates with the lowest finite score, lowest first.
template <typename Score>
void KeepLowest(std::vector<const StoredKeyframe*>& candidates, std::size_t count, Score score) {
  std::vector<std::pair<double, std::size_t>> ranked;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (const double value = score(*candidates[i]); std::isfinite(value)) {
      ranked.emplace_back(value, i);
    }
  }
  std::sort(ranked.begin(), ranked.end());
  ranked.resize(std::min(count, ranked.size()));
  std::vector<const StoredKeyframe*> kept;
  kept.reserve(ranked.size());
  for (const auto& [value, index] : ranked) kept.push_back(candidates[index]);
  candidates = kept;
}

}  // namespace

LoopDetector::Candidates LoopDetector::Nearby(const Keyframe& current) const {
  // Views overlap while they are close compared with the scene, whatever the unit of length.
  const double inverse_depth = current.depth.MedianInverseDepth();
  const double overlap_radius = inverse_depth > 0 ? 0.5 / inverse_depth : 0;
  Candidates candidates;
  for (const StoredKeyframe& stored : stored_) {
    if (FramesApart(current.frame.index, stored.summary.frame.index) >= options_.min_frame_gap) {
      candidates.push_back(&stored);
    }
  }
  KeepLowest(candidates, kMaxNearby, [&](const StoredKeyframe& stored) {
    const Keyframe& earlier = stored.summary;
    const Eigen::Isometry3d gap = earlier.world_from_camera.inverse() * current.world_from_camera;
    if (earlier.segment != current.segment) {
      return gap.translation().norm();  // It could be anywhere.
    }
    const double scale_sigma =
        std::sqrt(std::max(0.0, current.log_scale_variance - earlier.log_scale_variance));
    const double radius = overlap_radius + (options_.radius_growth + 2 * scale_sigma) *
                                               (current.travelled - earlier.travelled);
    const bool near =
        gap.translation().norm() <= radius && gap.linear()(2, 2) > std::cos(kMaxTurnRad);
    return near ? gap.translation().norm() : INFINITY;
  });
  return candidates;
}

LoopDetector::Candidates LoopDetector::MostAlike(Candidates candidates,
                                                 const cv::Mat1b& thumbnail) const {
  KeepLowest(candidates, kMaxCompared, [&](const StoredKeyframe& stored) {
    return cv::norm(stored.thumbnail, thumbnail, cv::NORM_L1);
  });
  KeepLowest(candidates, options_.max_candidates, [&](const StoredKeyframe& stored) {
    const double ssim = AlignedSsim(stored.thumbnail, thumbnail);
    return ssim >= options_.min_ssim ? -ssim : INFINITY;
  });
  return candidates;
}

std::optional<PoseEdge> LoopDetector::Add(const LoopRequest& request) {
  const Keyframe& current = request.keyframe;
  const bool search =
      !last_search_ || FramesApart(current.frame.index, *last_search_) >= options_.search_every;
  const bool store =
      stored_.empty() || FramesApart(current.frame.index, stored_.back().summary.frame.index) >=
                             (options_.search_every + 1) / 2;
  if (!search && !store) return {};

  const cv::Mat1b thumbnail = Thumbnail(current.frame);
  std::optional<PoseEdge> loop;
  if (search) {
    last_search_ = current.frame.index;
    for (const StoredKeyframe* candidate : MostAlike(Nearby(current), thumbnail)) {
      const KeyframeMatch match = request.match(current, candidate->Restore());
      if (match.certain_share > options_.min_certain_share) loop = match.edge;
      if (loop) break;
    }
    on_known_ground_ = loop.has_value();
  }
  // A place that closes a loop is in memory already.
  if (store && !on_known_ground_) stored_.push_back(Store(current, thumbnail));
  return loop;
}

void LoopDetector::Remember(std::deque<StoredKeyframe> stored) {
  *this = LoopDetector(options_);
  stored_ = std::move(stored);
}

}  // namespace flowslam::pose_graph
