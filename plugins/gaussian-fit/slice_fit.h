#pragma once

#include "flowslam/uncertainty_model.h"

namespace flowslam::gaussian_fit {

/// The least-squares Y of cost(d) = d' Y d (section III-B), as (xx, xy, yy) per squared step and
/// with no negative eigenvalue. Cells more than `max_rise` above the match are left out, apart
/// from its eight neighbours.
cv::Vec3f FitSlice(const float* slice, float max_rise);

/// Slices of 1 - the correlation of small full-size patches, for a flow that brings none.
CostSlices LocalSlices(const UncertaintyRequest& request);

}  // namespace flowslam::gaussian_fit
