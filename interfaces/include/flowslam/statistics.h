#pragma once

#include <vector>

namespace flowslam {

/// The median square of a standard normal, which turns a median square into a variance.
inline constexpr double kMedianChiSquare = 0.455;

/// The value that `share` of the values do not exceed, or 0 if there are none.
double Quantile(std::vector<double> values, double share);

inline double Median(std::vector<double> values) { return Quantile(std::move(values), 0.5); }

/// The reweighting of a Cauchy loss, for a squared residual and a squared width.
inline double CauchyWeight(double squared_residual, double squared_width) {
  return squared_width / (squared_width + squared_residual);
}

}  // namespace flowslam
