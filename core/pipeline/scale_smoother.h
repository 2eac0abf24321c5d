#pragma once

#include <optional>
#include <vector>

namespace flowslam {

/// What is known of a keyframe's log correction: the logarithm of its unit's true length.
struct ScaleEvidence {
  struct Gaussian {
    double mean = 0;
    double variance = 1;
  };
  Gaussian change;  ///< From the keyframe before.
  std::optional<Gaussian> value;
};

struct SmoothedScale {
  double log_correction = 0;
  double information = 0;  ///< What its own `value` contributes, after robust weighting.
};

/// Robust least squares over the whole chain. With no `value` at all, nothing is corrected.
std::vector<SmoothedScale> SmoothScales(const std::vector<ScaleEvidence>& chain);

}  // namespace flowslam
