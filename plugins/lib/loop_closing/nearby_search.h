#pragma once

#include "flowslam/toolkit/loop_closing/standard_loop_closer.h"
#include "place_memory.h"

namespace flowslam::loop_closing {

using Candidates = std::vector<const StoredKeyframe*>;

/// The first two steps of section V: of the candidates near where the odometry puts the keyframe,
/// the up to `count` whose thumbnails are most like its own, the best first.
Candidates AlikeAndNearby(Candidates candidates, const Keyframe& current,
                          const cv::Mat1b& thumbnail, const SearchOptions& options, int count);

}  // namespace flowslam::loop_closing
