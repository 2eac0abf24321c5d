#include "tracking/keyframe_policy.h"

#include "flowslam/statistics.h"
#include "matching/matching.h"

namespace flowslam {

ViewChange PredictedChange(const Host& reference, const Eigen::Isometry3d& frame_from_reference,
                           const Eigen::Isometry3d& next_step, bool is_metric, const Grid& grid,
                           const Camera& camera) {
  std::vector<double> parallaxes_px;
  for (const cv::Point point : reference.points) {
    if (const auto pixel = reference.PixelOf(point, grid, camera, frame_from_reference)) {
      const Eigen::Vector3d turned =
          frame_from_reference.linear() * camera.Ray(grid.Pixel(point.x, point.y));
      parallaxes_px.push_back((*pixel - camera.Project(turned)).norm());
    }
  }
  const Eigen::Vector3d next = (next_step * frame_from_reference).translation();
  return {.parallax_px = Quantile(parallaxes_px, 0.75),
          .overlap = static_cast<double>(parallaxes_px.size()) /
                     std::max<double>(1, static_cast<double>(reference.points.size())),
          .next_approach = std::abs(next.z()) * reference.near_inverse_depth,
          // Without depth only the turn is measured, so the camera may have gone any distance.
          .next_baseline_m = reference.inverse_depth == 0 ? INFINITY
                             : is_metric                  ? next.norm()
                                                          : 0};
}

void MeasureChange(const Frame& frame, const Observation& observation, bool trusts_fit,
                   const Camera& camera, ViewChange& change) {
  SolverResult solution = observation.solution;
  const bool has_failed = solution.label == TwoViewLabel::kFailed;
  if (has_failed) solution.inliers.assign(observation.matches.size(), true);
  if (has_failed || trusts_fit) solution.second_from_first = observation.Pose();
  change.parallax_px = ParallaxPx(observation.matches, solution, camera);
  change.sharpness = Sharpness(frame.grey) / observation.host->sharpness;
  const ImageMotion motion = MeasureMotion(observation.matches);
  change.corner_motion_px = motion.corner_median;
  change.flow_px = motion.third_quartile;
}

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
