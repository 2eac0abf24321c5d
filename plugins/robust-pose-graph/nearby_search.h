#pragma once

#include "place_memory.h"

namespace flowslam::pose_graph {

struct NearbyOptions {
  double radius_growth = 0.05;
  double min_ssim = 0.3;
};

using Candidates = std::vector<const StoredKeyframe*>;

/// The first two steps of section V: of the candidates near where the odometry puts the keyframe,
/// the up to `count` whose thumbnails are most like its own, the best first.
Candidates AlikeAndNearby(Candidates candidates, const Keyframe& current,
                          const cv::Mat1b& thumbnail, const NearbyOptions& options, int count);

}  // namespace flowslam::pose_graph
