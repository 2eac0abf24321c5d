#pragma once

#include "calls/stages.h"
#include "flowslam/results.h"
#include "flowslam/scale_estimator.h"
#include "handover/pose_estimate.h"
#include "tracking/error_model.h"
#include "tracking/observation.h"

namespace flowslam {

/// The motion from a host to a frame with parallax, and what that shows of the scene.
struct Step {
  PoseEstimate motion;
  ScaleResult scale;
  std::string length_source;  ///< The ScaleEstimator's word, or "pnp" or "assumed".
  ScaleEvidence evidence;
  double unit_change = 1;     ///< Multiplies the host's lengths, if the scale was corrected.
  DepthMap host_depth;        ///< The earlier depth, fused with the new.
  double plane_variance = 0;  ///< Of that, as in HostMatches.
};

/// What a step would be like if nothing had changed since the map last showed it, in its host's
/// unit.
struct Habits {
  double scene_inverse_depth = 1;
  double distance = 0;  ///< At the latest speed. 0 if there has been none.
};

/// Has the ScaleEstimator measure a step, and triangulates with it (section V).
class StepEstimator {
 public:
  StepEstimator(const OdometryOptions& options, const Camera& camera, Stages& stages)
      : pnp_fusion_(options.pnp_fusion), camera_(camera), stages_(stages) {}

  /// `errors` learns of the lens from the step.
  Step Estimate(const Frame& frame, const Observation& observation, const Habits& habits,
                ErrorModel& errors, StageTimes& times) const;

 private:
  struct UnitStep;
  UnitStep Triangulated(const Observation& observation, ErrorModel& errors) const;

  std::string pnp_fusion_;
  Camera camera_;
  Stages& stages_;
};

/// The paper's gates: the scales are within 30 % and the rotations within 0.5 rad.
bool PosesAgree(const Eigen::Isometry3d& pnp, const Eigen::Isometry3d& two_view);

/// The errors of an observation's fit. `triangulated` stands in where the host has no depth, and
/// may be empty.
FitErrors ErrorsOfFit(const Observation& observation, const PoseFit& fit,
                      const DepthMap& triangulated, const Camera& camera);

}  // namespace flowslam
