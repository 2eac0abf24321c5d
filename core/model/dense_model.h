#pragma once

#include "core/config/core_options.h"
#include "core/model/depth_view.h"
#include "flowslam/pipeline.h"

namespace flowslam {

/// Appends the surfaces that several of the views agree on, merged by voxel. The views are those of
/// one piece, in the order that they were taken.
void FuseViews(const std::vector<PlacedView>& views, const OutputOptions& options, int piece,
               std::vector<MapPoint>& points);

}  // namespace flowslam
