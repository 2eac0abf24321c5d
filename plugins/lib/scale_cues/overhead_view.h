#pragma once

#include "flowslam/scale_estimator.h"
#include "road_axes.h"

namespace flowslam::scale_cues {

struct OverheadMatch {
  double step = 0;         ///< In camera heights.
  double correlation = 0;  ///< Of what moved by that step, up to about 1.
  /// Whether the shift is so short that far things, or a bonnet that shakes, would give it too.
  bool is_short = false;
  /// Whether the road is seen on both sides of the path. A strip on one side fits a plane of
  /// another roll and height as well.
  bool spans_path = false;
};

/// Seen from above, a road only shifts along the direction of travel, however long the step. This
/// finds that shift, to a few percent. Nothing if no shift is clearly better than chance.
std::optional<OverheadMatch> MatchFromAbove(const ScaleRequest& request, const RoadAxes& axes);

}  // namespace flowslam::scale_cues
