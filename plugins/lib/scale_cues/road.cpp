#include "flowslam/toolkit/scale_cues/road.h"

#include "flowslam/toolkit/scale_cues/ground_plane.h"
#include "lane_alignment.h"
#include "overhead_view.h"

namespace flowslam::scale_cues {
namespace {

/// Of the points that flow has put in the lane, the share that lie on this road. Nothing if there
/// are few.
std::optional<double> ShareOfPointsOnRoad(const ScaleRequest& request, const RoadAxes& axes,
                                          double step) {
  constexpr float kCertainShare = 0.1F;
  constexpr double kHeightTolerance = 0.15;
  constexpr int kLeastPoints = 50;
  const DepthMap& depth = request.unit_depth;
  const Eigen::Matrix3d to_second = request.second_from_first.linear();
  int in_lane = 0;
  int on_road = 0;
  for (int row = 0; row < depth.grid.rows; ++row) {
    for (int col = 0; col < depth.grid.cols; ++col) {
      if (!depth.Within(col, row, kCertainShare)) continue;
      const Eigen::Vector3d point = to_second * depth.Point(request.camera, col, row);
      if (!axes.InLane(point)) continue;
      ++in_lane;
      on_road += static_cast<int>(std::abs(point.dot(axes.down) * step - 1) < kHeightTolerance);
    }
  }
  if (in_lane < kLeastPoints) return {};
  return static_cast<double>(on_road) / in_lane;
}

}  // namespace

std::optional<ScaleCue> Road::Measure(const ScaleRequest& request) {
  up_.reset();
  std::optional<ScaleCue> step = photometric_ ? StepFromImages(request) : StepFromPoints(request);
  ++steps_;
  if (!step) return {};
  ++found_;
  step->scale *= camera_height_m_;
  return step;
}

std::optional<ScaleCue> Road::StepFromPoints(const ScaleRequest& request) {
  constexpr double kMaxTiltRad = 0.15;
  constexpr double kSigma = 0.06;
  const auto plane =
      FitGround(request.unit_depth, request.camera, Eigen::Vector3d::UnitY(), kMaxTiltRad);
  if (!plane) return {};
  up_ = request.second_from_first.linear() * -plane->down;
  return ScaleCue{1 / plane->height, kSigma * kSigma};
}

std::optional<ScaleCue> Road::StepFromImages(const ScaleRequest& request) {
  // Deviations in log scale: of the view from above alone; because no road is a plane; and because
  // in a turn the view leaves the lane.
  constexpr double kOverheadSigma = 0.04;
  constexpr double kRoadSigma = 0.02;
  constexpr double kRoadSigmaPerRadian = 0.4;
  // The shares of the lane's points that must lie on the road to confirm it, and under which it is
  // rejected. A vehicle ahead may have most of the points.
  constexpr double kConfirmingShare = 0.7;
  constexpr double kContradictingShare = 0.1;
  mounting_.Update(request);
  const RoadAxes axes(request.second_from_first, mounting_.RollRad());
  std::optional<AlignedLane> lane;
  if (const auto rough = MatchFromAbove(request, axes)) {
    const AlignedLane from_above{{rough->step, kOverheadSigma * kOverheadSigma}};
    lane = AlignLane(request, axes, rough->step).value_or(from_above);
    // A lane with little but lines on it aligns loosely, and errs by more than its variance says.
    if (lane->step.log_variance > from_above.step.log_variance / 4) lane = from_above;
    const std::optional<double> on_road = ShareOfPointsOnRoad(request, axes, lane->step.scale);
    const bool confirmed = on_road.value_or(0) > kConfirmingShare;
    confirmed_ += static_cast<int>(confirmed);
    if (on_road.value_or(1) < kContradictingShare || (rough->is_short && !confirmed)) lane.reset();
    spanning_ += static_cast<int>(lane && rough->spans_path);
  }
  if (lane) up_ = -RoadAxes(request.second_from_first, mounting_.RollRad() + lane->roll_rad).down;
  mounting_.Report(lane ? std::optional(lane->roll_rad) : std::nullopt);
  if (!lane) return {};
  const double turn_sigma =
      kRoadSigmaPerRadian * VectorFromRotation(request.second_from_first.linear()).norm();
  lane->step.log_variance += kRoadSigma * kRoadSigma + turn_sigma * turn_sigma;
  return lane->step;
}

std::string Road::Doubt() const {
  // A road that is seldom found may have been found by chance.
  constexpr double kLeastFoundShare = 0.25;
  // Without points, only the depth between several steps can confirm them. Far things such as lamps
  // also keep step with the depth, so the road's side must then be known too.
  constexpr int kLeastUnconfirmed = 3;
  const bool by_points = !photometric_ || confirmed_ >= kLeastFoundShare * found_;
  const bool by_depth =
      spanning_ >= std::max(kLeastUnconfirmed, found_ / 2) && mounting_.IsBacked();
  std::string doubt;
  if (found_ < kLeastFoundShare * steps_ || !(by_points || by_depth)) {
    doubt = "the road was found in " + std::to_string(found_) + " of " + std::to_string(steps_) +
            " steps, and confirmed by points in " + std::to_string(confirmed_) +
            "; it must be in view and have some texture";
  } else if (const std::string reason = mounting_.Doubt(); !reason.empty()) {
    doubt = "what was taken for the road may be a wall: " + reason +
            "; keep the road in view, and start the run at a turn";
  } else {
    return "";
  }
  return "no metres are claimed, since " + doubt +
         ", or else use an odometer (scale.plugin=external)";
}

}  // namespace flowslam::scale_cues
