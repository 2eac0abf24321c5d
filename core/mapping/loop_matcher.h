#pragma once

#include "core/config/core_options.h"
#include "core/pipeline/stages.h"

namespace flowslam {

/// The service behind LoopRequest::match. The motion comes from the configured plugins and its
/// length from the current depth; the earlier depth gives the change of scale round the loop.
KeyframeMatch MatchKeyframes(Stages& stages, const Camera& camera, const OdometryOptions& options,
                             const PreparedFrame& prepared, const Keyframe& current,
                             const Keyframe& earlier,
                             const std::optional<Eigen::Isometry3d>& earlier_from_current = {});

}  // namespace flowslam
