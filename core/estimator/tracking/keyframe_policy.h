#pragma once

#include "config/core_options.h"
#include "tracking/observation.h"

namespace flowslam {

/// How a frame stands to the reference, as measured or as predicted.
struct ViewChange {
  double parallax_px = 0;  ///< The third quartile of the flow that the rotation does not explain.
  double overlap = 1;      ///< The share of the reference's points that it still sees.
  double sharpness = 1;    ///< As a share of the reference's.
  /// How far the next frame is expected to be along the optical axis, as a share of the way to the
  /// near things.
  double next_approach = 0;
  double next_baseline_m = 0;  ///< 0 if the scale is arbitrary. Infinite if no depth bounds it.
  /// As in ImageMotion.
  double corner_motion_px = INFINITY;
  double flow_px = INFINITY;
};

/// What the reference's points say of a frame at this pose, if `next_step` is to follow it.
ViewChange PredictedChange(const Host& reference, const Eigen::Isometry3d& frame_from_reference,
                           const Eigen::Isometry3d& next_step, bool is_metric, const Grid& grid,
                           const Camera& camera);

/// Puts what the matches and the picture show in the place of what was predicted. The rotation is
/// the solver's, unless that has failed or `trusts_fit` is set.
void MeasureChange(const Frame& frame, const Observation& observation, bool trusts_fit,
                   const Camera& camera, ViewChange& change);

enum class KeyframeDecision {
  kKeepReference,
  kTriangulate,  ///< There is enough parallax for new depth.
  kCarryDepth,   ///< There is not, but the reference is leaving the view and must go.
};

/// A keyframe is made for parallax or for overlap. The more blurred a frame is, the more of either
/// it takes.
KeyframeDecision DecideKeyframe(const ViewChange& change, const OdometryOptions& options,
                                const Camera& camera);

}  // namespace flowslam
