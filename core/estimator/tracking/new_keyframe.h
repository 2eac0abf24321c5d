#pragma once

#include "tracking/step_estimator.h"

namespace flowslam {

/// The geometry of the keyframe that a step from the observation's host leads to: its step from the
/// reference, its depth and its scale, all in its own unit.
NewKeyframe KeyframeAfter(const Step& step, const Observation& observation, const Host& reference,
                          double scene_inverse_depth, const Camera& camera);

}  // namespace flowslam
