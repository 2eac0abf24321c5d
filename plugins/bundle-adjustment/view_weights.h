#pragma once

#include "terms.h"

namespace flowslam::bundle_adjustment {

/// Gives each view the noise that its errors show at the estimate. A blurred view then counts for
/// less, and one that is far from the estimate pulls on it only gently, however sure its matches.
/// Returns the typical noise.
double WeighViews(const Terms& terms, const Estimate& estimate);

/// Removes the views that are far noisier than is typical.
void DropWrongViews(const Terms& terms, double typical_noise);

}  // namespace flowslam::bundle_adjustment
