#pragma once

#include "lens_filter.h"
#include "terms.h"
#include "zoom.h"

namespace flowslam::bundle_adjustment {

/// All that has been measured as the run went.
struct Measurements {
  std::vector<MotionPerFrame> velocities;  ///< One for each keyframe.
  std::vector<Bundle> bundles;             ///< One for each keyframe but the latest.
  std::vector<PoseEdge> odometry;          ///< From each of those to the next.
  std::vector<int> breaks;  ///< The indices of the steps across which tracking was lost.
  std::vector<MetricCue> cues;
  /// The keyframes that each show something new. They have more points, and their images are kept,
  /// so that they can be matched with each other at the end.
  std::vector<int> anchors;
  LensFilter lens;
  std::vector<ZoomEvidence> zoom_evidence;
};

}  // namespace flowslam::bundle_adjustment
