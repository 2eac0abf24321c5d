#pragma once

#include "calls/stages.h"
#include "config/core_options.h"
#include "flowslam/scale_estimator.h"
#include "handover/pose_estimate.h"
#include "handover/scale_evidence.h"
#include "tracking/error_model.h"
#include "tracking/observation.h"
#include "tracking/reference.h"

namespace flowslam {

/// The motion from the reference to a frame with parallax, and what that shows of the scene.
struct Step {
  PoseEstimate motion;
  ScaleResult scale;
  std::string length_source;  ///< The ScaleEstimator's word, or "pnp" or "assumed".
  ScaleEvidence evidence;
  double unit_change = 1;    ///< Multiplies earlier lengths, if the scale was corrected.
  DepthMap reference_depth;  ///< The earlier depth, fused with the new.
};

/// Gives the solver's pose a length, and triangulates with it (section V).
class StepEstimator {
 public:
  StepEstimator(const OdometryOptions& options, const Camera& camera, Stages& stages)
      : pnp_fusion_(options.pnp_fusion), camera_(camera), stages_(stages) {}

  /// `errors` learns of the lens from the step.
  Step Estimate(const Reference& reference, const Frame& frame, const Observation& observation,
                const Eigen::Isometry3d& predicted, ErrorModel& errors, StageTimes& times) const;

 private:
  Eigen::Isometry3d WeighWithPnp(const Reference& reference, const Observation& observation,
                                 const Eigen::Isometry3d& predicted) const;
  std::optional<double> LengthByPnp(const Reference& reference, const Observation& observation,
                                    const Eigen::Isometry3d& unit_pose,
                                    const Eigen::Isometry3d& predicted) const;
  std::optional<Eigen::Isometry3d> AverageWithPnp(const Reference& reference,
                                                  const Observation& observation,
                                                  const Eigen::Isometry3d& pose) const;

  std::string pnp_fusion_;
  Camera camera_;
  Stages& stages_;
};

/// The paper's gates: the scales are within 30 % and the rotations within 0.5 rad.
bool PosesAgree(const Eigen::Isometry3d& pnp, const Eigen::Isometry3d& two_view);

}  // namespace flowslam
