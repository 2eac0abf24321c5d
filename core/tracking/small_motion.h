#pragma once

#include "core/tracking/error_model.h"
#include "core/tracking/motion_model.h"
#include "core/tracking/observation.h"
#include "core/tracking/pnp.h"
#include "core/tracking/reference.h"

namespace flowslam {

struct SmallMotion {
  FrameStatus status = FrameStatus::kSmallMotion;  ///< Or kRotation, or kAtRest.
  PoseEstimate motion;
  bool from_depth = false;  ///< Whether PnP succeeded.
};

/// The pose of a frame with too little parallax for the solver: by PnP from the reference's depth.
/// Without depth the camera turns as the solver says, and stays where it was.
SmallMotion EstimateSmallMotion(const Reference& reference, const Frame& frame,
                                const Observation& observation, const MotionModel& model,
                                const ErrorModel& errors, const Camera& camera);

}  // namespace flowslam
