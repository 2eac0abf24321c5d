#include "tracking/new_keyframe.h"

#include "flowslam/depth_fusion.h"
#include "flowslam/linear_algebra.h"
#include "handover/edge_units.h"

namespace flowslam {

NewKeyframe KeyframeAfter(const Step& step, const Observation& observation, const Host& reference,
                          double scene_inverse_depth, const Camera& camera) {
  const Host& host = *observation.host;
  const Similarity frame_from_host{step.motion.second_from_first, step.unit_change};
  const auto frame_from = [&](const Host& other) {
    return frame_from_host * host.world_from_camera.Inverse() * other.world_from_camera;
  };
  NewKeyframe keyframe{.step = step.motion,
                       .depth = PropagateDepth(step.host_depth, camera, frame_from_host.rigid),
                       .scale = step.evidence,
                       .matches = observation.dense,
                       .previous_depth = step.unit_change == 1
                                             ? step.host_depth
                                             : step.host_depth.Scaled(1 / step.unit_change),
                       .plane_variance = step.plane_variance};
  for (const Host* other : observation.other_hosts) {
    DepthMap filled = PropagateDepth(other->depth.Scaled(frame_from(*other).scale), camera,
                                     frame_from(*other).rigid);
    filled.Overwrite(keyframe.depth);
    keyframe.depth = filled;
  }
  if (&host != &reference) {
    keyframe.link = InUnits({host.node,
                             reference.node + 1,
                             {frame_from_host.rigid.inverse()},
                             InvertSemiDefinite(step.motion.covariance),
                             1 / step.evidence.variance_of_matches},
                            1 / step.unit_change, 1);
    // The two keyframes may lie on different branches, so their drifts add up.
    const double drift = reference.drift_variance + host.drift_variance;
    keyframe.step.second_from_first = frame_from(reference).rigid;
    keyframe.step.covariance +=
        IsotropicCovariance(std::sqrt(drift) / scene_inverse_depth, std::sqrt(drift));
    keyframe.scale.change = {-std::log(frame_from(reference).scale),
                             step.evidence.change.variance + drift};
    keyframe.scale.variance_of_matches += drift;
    keyframe.matches = {};
    keyframe.previous_depth = reference.depth;
  }
  return keyframe;
}

}  // namespace flowslam
