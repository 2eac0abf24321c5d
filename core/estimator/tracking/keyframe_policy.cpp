#include "tracking/keyframe_policy.h"

#include "matching/matching.h"

namespace flowslam {
namespace {

// A reference has faded when it keeps only this share of its matches.
constexpr double kFadedShare = 0.7;
// A view is still if three quarters of its matches have moved less than this.
constexpr double kStillPx = 1;
// The parallax that suffices for a keyframe once the reference has faded.
constexpr double kLeastParallaxPx = 3;
// The corners' motion that suffices once the reference has faded. It is small, since they may all
// be far away.
constexpr double kLeastCornerMotionPx = 0.3;

}  // namespace

KeyframePolicy::Decision KeyframePolicy::Decide(const Observation& observation,
                                                const NextBaseline& next) const {
  const bool faded = HasFaded(observation);
  if (HasParallax(observation, faded || IsOutrun(next))) return Decision::kTriangulate;
  // A still view has lost its matches to something that passes in front, and will get them back.
  return faded && MeasureMotion(observation.matches).third_quartile > kStillPx
             ? Decision::kCarryDepth
             : Decision::kKeepReference;
}

bool KeyframePolicy::ExpectsKeyframe(double parallax_px, const NextBaseline& next) const {
  return parallax_px > std::max(NeededParallaxPx(IsOutrun(next)), options_.min_flow_px);
}

void KeyframePolicy::CountMatches(const Observation& observation) {
  const auto count = static_cast<double>(observation.matches.size());
  if (observation.is_sparse) {
    counts_.most_sparse = std::max(counts_.most_sparse, count);
    counts_.sparse_share = count / counts_.most_sparse;
  } else {
    // Had the earlier frames been dense, they would have had this many.
    const double at_best = counts_.most_dense > 0 ? count : count / counts_.sparse_share;
    counts_.most_dense = std::max(counts_.most_dense, at_best);
  }
}

bool KeyframePolicy::HasFaded(const Observation& observation) const {
  const double most = observation.is_sparse ? counts_.most_sparse : counts_.most_dense;
  return static_cast<double>(observation.matches.size()) < kFadedShare * most;
}

/// Near things that have nearly doubled in size no longer match. In open country that leaves only
/// far ones, whose parallax understates the distance.
bool KeyframePolicy::IsOutrun(const NextBaseline& next) const {
  const auto exceeds = [](double value, double limit) { return limit > 0 && value > limit; };
  return exceeds(next.approach, options_.max_approach) ||
         exceeds(next.length_m, options_.max_baseline_m);
}

double KeyframePolicy::NeededParallaxPx(bool urgent) const {
  const double reachable_px =
      urgent ? kLeastParallaxPx
             : options_.max_parallax_share * std::hypot(camera_.width, camera_.height);
  return std::min(options_.min_parallax_px, reachable_px);
}

bool KeyframePolicy::HasParallax(const Observation& observation, bool urgent) const {
  const ImageMotion motion = MeasureMotion(observation.matches);
  const double corner_px =
      std::min(options_.min_corner_motion_px, urgent ? kLeastCornerMotionPx : INFINITY);
  return motion.corner_median >= corner_px && motion.third_quartile > options_.min_flow_px &&
         ParallaxPx(observation.matches, observation.solution, camera_) > NeededParallaxPx(urgent);
}

}  // namespace flowslam
