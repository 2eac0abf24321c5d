#pragma once

#include <vector>

#include "handover/scale_evidence.h"

namespace flowslam {

struct SmoothedScale {
  double log_correction = 0;
  double information = 0;  ///< What its own `value` contributes, after robust weighting.
};

/// Robust least squares over the whole chain. With no `value` at all, nothing is corrected.
std::vector<SmoothedScale> SmoothScales(const std::vector<ScaleEvidence>& chain);

}  // namespace flowslam
