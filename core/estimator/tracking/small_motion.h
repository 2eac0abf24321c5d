#pragma once

#include "handover/pose_estimate.h"
#include "tracking/error_model.h"
#include "tracking/motion_model.h"
#include "tracking/observation.h"
#include "tracking/reference.h"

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
