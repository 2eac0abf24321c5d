#include "tracking/keyframe_policy.h"

namespace flowslam {

KeyframeDecision DecideKeyframe(const ViewChange& change, const OdometryOptions& options,
                                const Camera& camera) {
  constexpr double kMostLostOverlap = 0.25;
  // What suffices for depth once the reference must go. The corners may all be far away.
  constexpr double kLeastParallaxPx = 3;
  constexpr double kLeastCornerMotionPx = 0.3;
  // A view is still if three quarters of its matches have moved less than this.
  constexpr double kStillPx = 1;
  constexpr double kBlurredShare = 0.85;
  const double patience =
      options.min_parallax_px > 0 ? std::clamp(kBlurredShare / change.sharpness, 1.0, 2.0) : 1;
  const auto exceeds = [](double value, double limit) { return limit > 0 && value > limit; };
  const bool faded = 1 - change.overlap > patience * kMostLostOverlap;
  // Near things that have nearly doubled in size no longer match. In open country that leaves only
  // far ones, whose parallax understates the distance.
  const bool urgent = faded || exceeds(change.next_approach, options.max_approach) ||
                      exceeds(change.next_baseline_m, options.max_baseline_m);
  const double reachable_px =
      urgent ? kLeastParallaxPx
             : options.max_parallax_share * std::hypot(camera.width, camera.height);
  const double corner_px =
      std::min(options.min_corner_motion_px, urgent ? kLeastCornerMotionPx : INFINITY);
  if (change.parallax_px > patience * std::min(options.min_parallax_px, reachable_px) &&
      change.corner_motion_px >= corner_px && change.flow_px > options.min_flow_px) {
    return KeyframeDecision::kTriangulate;
  }
  // A still view has lost its matches to something that passes in front, and will get them back.
  return faded && change.flow_px > kStillPx ? KeyframeDecision::kCarryDepth
                                            : KeyframeDecision::kKeepReference;
}

}  // namespace flowslam
