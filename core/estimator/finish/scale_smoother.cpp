#include "finish/scale_smoother.h"

#include <algorithm>
#include <cmath>

#include "flowslam/statistics.h"

namespace flowslam {

std::vector<SmoothedScale> SmoothScales(const std::vector<ScaleEvidence>& chain) {
  constexpr int kIterations = 10;
  // The widths of the Cauchy kernels. The ground is wrong more often than the depth ratio is.
  constexpr double kChangeSigmas = 3;
  constexpr double kValueSigmas = 2;
  std::vector<SmoothedScale> scales(chain.size());
  if (std::none_of(chain.begin(), chain.end(),
                   [](const ScaleEvidence& link) { return link.value.has_value(); })) {
    return scales;
  }

  const auto information = [](const ScaleEvidence::Gaussian& evidence, double estimate,
                              double width) {
    return CauchyWeight(std::pow(estimate - evidence.mean, 2), width * width * evidence.variance) /
           evidence.variance;
  };
  std::vector<ScaleEvidence::Gaussian> filtered(chain.size());
  std::vector<double> change_variance(chain.size());
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    // A Kalman filter forwards, then the Rauch-Tung-Striebel smoother backwards.
    ScaleEvidence::Gaussian state{0, 1e6};
    for (std::size_t i = 0; i < chain.size(); ++i) {
      const double change = i == 0 || iteration == 0
                                ? chain[i].change.mean
                                : scales[i].log_correction - scales[i - 1].log_correction;
      change_variance[i] = 1 / information(chain[i].change, change, kChangeSigmas);
      state = {state.mean + chain[i].change.mean, state.variance + change_variance[i]};
      if (const auto& value = chain[i].value) {
        scales[i].information = information(*value, scales[i].log_correction, kValueSigmas);
        state.variance = 1 / (1 / state.variance + scales[i].information);
        state.mean += state.variance * scales[i].information * (value->mean - state.mean);
      }
      filtered[i] = state;
    }
    scales.back().log_correction = state.mean;
    for (std::size_t i = chain.size() - 1; i-- > 0;) {
      const double gain = filtered[i].variance / (filtered[i].variance + change_variance[i + 1]);
      scales[i].log_correction =
          filtered[i].mean +
          gain * (scales[i + 1].log_correction - filtered[i].mean - chain[i + 1].change.mean);
    }
  }
  return scales;
}

}  // namespace flowslam
