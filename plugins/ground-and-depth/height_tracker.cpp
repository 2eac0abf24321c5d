#include "height_tracker.h"

namespace flowslam::ground_and_depth {
namespace {

using scale_cues::Plane;

// At the start the camera looks about level or about down. These two cones cover all between.
constexpr double kStartTiltRad = 0.8;
constexpr double kTrackingTiltRad = 0.15;
// The share of the grid that a plane must cover to be taken for the ground. A small one that is not
// below is more likely a wall.
constexpr double kMinSupport = 0.03;
constexpr double kMinSupportElsewhere = 0.1;
// A plane whose height differs from the tracked one by more than this share is a roof or a table.
constexpr double kMaxHeightChange = 0.15;
constexpr double kHeightLogVariance = 0.02 * 0.02;

}  // namespace

std::optional<Plane> HeightTracker::FindGround(const ScaleRequest& request) const {
  const auto fit = [&](const Eigen::Vector3d& down, double max_tilt_rad, double min_support) {
    const auto plane =
        scale_cues::FitGround(request.unit_depth, request.camera, down, max_tilt_rad);
    return plane && plane->support >= min_support ? plane : std::nullopt;
  };
  if (ground_in_world_) {
    return fit(ground_in_world_->Transformed(request.world_from_first.inverse()).down,
               kTrackingTiltRad, kMinSupport);
  }
  // A forward camera may face a wall, so a floor is preferred unless it is much smaller.
  const auto below = fit(Eigen::Vector3d::UnitY(), kStartTiltRad, kMinSupport);
  const auto ahead = fit(Eigen::Vector3d::UnitZ(), kStartTiltRad, kMinSupportElsewhere);
  if (below && (!ahead || 4 * below->support > ahead->support)) return below;
  if (ahead) return ahead;
  // The camera may be on its side or upside down.
  for (const Eigen::Vector3d& down : {Eigen::Vector3d(0, -1, 0), {1, 0, 0}, {-1, 0, 0}}) {
    if (auto plane = fit(down, kStartTiltRad, kMinSupportElsewhere)) return plane;
  }
  return {};
}

ScaleResult HeightTracker::Update(const ScaleRequest& request,
                                  const std::optional<ScaleCue>& by_depth) {
  ScaleResult result{by_depth, "depth", metric_, {}, by_depth, {}};
  result.needs_lens = true;
  if (start_height_m_ > 0 && !metric_) {
    result.doubt =
        "no metres are claimed, since the ground was never found; it must be in view near the "
        "start, flat, and with some texture";
  }
  const std::optional<Plane> ground = FindGround(request);
  const double tracked_height =
      ground_in_world_ ? ground_in_world_->Transformed(request.world_from_first.inverse()).height
                       : 0;

  if (ground && start_height_m_ > 0 && !metric_) {
    // If the ground shows only now, the camera has climbed since the start, in the old units.
    const double climb = -(request.world_from_first.linear() * ground->down)
                              .dot(request.world_from_first.translation());
    const double start_height = ground->height - (by_depth ? climb / by_depth->scale : 0);
    if (start_height <= 0) return result;
    result.estimate = result.absolute =
        ScaleCue{start_height_m_ / start_height, kHeightLogVariance};
    result.source = "ground";
    result.metric = metric_ = true;
    result.doubt.clear();
  } else if (ground && !by_depth && tracked_height > 0) {
    result.estimate = ScaleCue{tracked_height / ground->height, kHeightLogVariance};
    result.source = "height";
  }
  if (!result.estimate) return result;

  const double scale = result.estimate->scale;
  if (ground && (result.absolute || tracked_height <= 0 ||
                 std::abs(ground->height * scale / tracked_height - 1) < kMaxHeightChange)) {
    ground_in_world_ =
        Plane{ground->down, ground->height * scale}.Transformed(request.world_from_first);
    // Only a user who gives a height has said that the plane in view is the ground.
    if (metric_) result.up = request.second_from_first.linear() * -ground->down;
  }
  if (ground_in_world_) {
    result.height = ground_in_world_
                        ->Transformed(ScaleTranslation(request.second_from_first, scale) *
                                      request.world_from_first.inverse())
                        .height;
  }
  return result;
}

}  // namespace flowslam::ground_and_depth
