#pragma once

#include "config/core_options.h"
#include "flowslam/results.h"
#include "model/depth_view.h"

namespace flowslam {

/// Appends the surfaces that several of the views agree on, merged by voxel. The views are those of
/// one piece, in the order that they were taken.
void FuseViews(const std::vector<PlacedView>& views, const OutputOptions& options, int piece,
               std::vector<MapPoint>& points);

}  // namespace flowslam
