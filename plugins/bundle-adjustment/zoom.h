// A zoom looks much like a step forward, but it moves near and far things alike.
#pragma once

#include <span>

#include "depth_elimination.h"

namespace flowslam::bundle_adjustment {

/// What one bundle shows of a change of the focal length, with its poses and the lens left free.
struct ZoomEvidence {
  int first_node = 0;  ///< The keyframes that it spans.
  int last_node = 0;
  double log_zoom = 0;    ///< The largest change that fits it best, if each view may zoom.
  bool is_clear = false;  ///< Whether it then fits much better.
};

/// `cameras` should be near the bundle's best, and `lens_sigmas` are the prior's.
ZoomEvidence TestForZoom(Bundle bundle, const Cameras& cameras, const LensChange& lens_sigmas,
                         const PointOptions& options);

/// For each step of a run, the deviation of the change in the focal length's logarithm. Empty if
/// nothing shows a zoom.
std::vector<double> ZoomSigmas(std::span<const ZoomEvidence> evidence, int steps);

}  // namespace flowslam::bundle_adjustment
