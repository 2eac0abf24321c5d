#pragma once

#include "flowslam/scale_estimator.h"
#include "flowslam/statistics.h"

namespace flowslam::bundle_adjustment {

/// The length in metres of a unit that drifts: a Kalman filter on its logarithm, which distrusts
/// outliers. It is 1 until the first cue.
class MetricUnit {
 public:
  double Length() const { return std::exp(log_length_); }

  void Drift(double log_variance) { log_variance_ += log_variance; }

  void Measure(const ScaleCue& length) {
    constexpr double kWidthInVariances = 4;
    const double innovation = std::log(length.scale) - log_length_;
    const double trust = CauchyWeight(innovation * innovation,
                                      kWidthInVariances * (log_variance_ + length.log_variance));
    const double gain = log_variance_ / (log_variance_ + length.log_variance / trust);
    log_length_ += gain * innovation;
    log_variance_ *= 1 - gain;
  }

 private:
  double log_length_ = 0;
  double log_variance_ = 1e4;
};

}  // namespace flowslam::bundle_adjustment
