#pragma once

#include "flowslam/scale_estimator.h"
#include "flowslam/statistics.h"

namespace flowslam::scale_cues {

/// A Kalman update in log scale, which distrusts a cue that is far from the prediction.
inline ScaleCue UpdateWithCue(const ScaleCue& predicted, const ScaleCue& cue) {
  constexpr double kWidthInVariances = 4;
  const double innovation = std::log(cue.scale / predicted.scale);
  const double trust = CauchyWeight(
      innovation * innovation, kWidthInVariances * (predicted.log_variance + cue.log_variance));
  const double gain = predicted.log_variance / (predicted.log_variance + cue.log_variance / trust);
  return {predicted.scale * std::exp(gain * innovation), predicted.log_variance * (1 - gain)};
}

}  // namespace flowslam::scale_cues
