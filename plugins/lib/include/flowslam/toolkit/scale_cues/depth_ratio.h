#pragma once

#include "flowslam/scale_estimator.h"

namespace flowslam::scale_cues {

/// The scale at which the new depth agrees with the previous one. Nothing if they overlap in under
/// 5 % of the new depth. With `weighted` it is a robust fit under both maps' variances, and
/// otherwise the paper's median ratio.
std::optional<ScaleCue> DepthRatio(const ScaleRequest& request, bool weighted);

}  // namespace flowslam::scale_cues
