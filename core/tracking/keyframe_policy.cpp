#include "core/tracking/keyframe_policy.h"

#include "core/tracking/matching.h"

namespace flowslam {
namespace {

// A reference has faded when it keeps only this share of its matches.
constexpr double kFadedShare = 0.7;
// A view is still if three quarters of its matches have moved less than this.
constexpr double kStillPx = 1;
// The parallax that suffices for a keyframe once the reference has faded.
constexpr double kLeastParallaxPx = 3;
// The corners may all be far away, and then need only show that the camera moves at all.
constexpr double kLeastCornerMotionPx = 0.3;
// A small image never shows much parallax, so at most this share of its diagonal is asked for.
constexpr double kMostParallaxShare = 0.025;

}  // namespace

KeyframePolicy::Decision KeyframePolicy::Decide(const Observation& observation,
                                                const NextBaseline& next) {
  most_matches_ = std::max(most_matches_, observation.matches.size());
  const bool faded = static_cast<double>(observation.matches.size()) <
                     kFadedShare * static_cast<double>(most_matches_);
  // Near things that have nearly doubled in size no longer match. In open country that leaves only
  // far ones, whose parallax understates the distance.
  const auto exceeds = [](double value, double limit) { return limit > 0 && value > limit; };
  const bool outrun = exceeds(next.approach, options_.max_approach) ||
                      exceeds(next.length_m, options_.max_baseline_m);
  if (HasParallax(observation, faded || outrun)) return Decision::kTriangulate;
  // A still view has lost its matches to something that passes in front, and will get them back.
  return faded && MeasureMotion(observation.matches).third_quartile > kStillPx
             ? Decision::kCarryDepth
             : Decision::kKeepReference;
}

bool KeyframePolicy::HasParallax(const Observation& observation, bool urgent) const {
  const ImageMotion motion = MeasureMotion(observation.matches);
  const double reachable_px =
      urgent ? kLeastParallaxPx : kMostParallaxShare * std::hypot(camera_.width, camera_.height);
  const double needed_px = std::min(options_.min_parallax_px, reachable_px);
  const double corner_px =
      std::min(options_.min_corner_motion_px, urgent ? kLeastCornerMotionPx : INFINITY);
  return motion.corner_median >= corner_px && motion.third_quartile > options_.min_flow_px &&
         ParallaxPx(observation.matches, observation.solution, camera_) > needed_px;
}

}  // namespace flowslam
