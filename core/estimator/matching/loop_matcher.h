#pragma once

#include <span>

#include "calls/stages.h"
#include "config/core_options.h"
#include "flowslam/fundamental_solver.h"
#include "flowslam/loop_closer.h"
#include "flowslam/prepared_frame.h"

namespace flowslam {

/// An edge from node 0 to node 1, for a pose that was fitted to the first one's depth. It says
/// nothing of the second's unit.
PoseEdge EdgeOfPose(std::span<const Match> matches, const DepthMap& depth, const Camera& camera,
                    const Eigen::Isometry3d& second_from_first);

/// Gives an edge its change of unit, from the first node's depth as the second sees it, and from
/// the second's own. False if the two do not have the same shape.
bool AddChangeOfUnit(const DepthMap& seen_from_second, const DepthMap& second, PoseEdge& edge);

/// A request with its two matchers. In both, dense flow and one keyframe's depth give the motion,
/// and the other's depth gives the change of scale. `prepared` saves preparing its frame again, and
/// may be empty.
LoopRequest MakeLoopRequest(Stages& stages, const Camera& camera, const OdometryOptions& options,
                            const Keyframe& keyframe, const PreparedFrame& prepared = {});

}  // namespace flowslam
