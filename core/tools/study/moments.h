#pragma once

#include <cmath>
#include <span>

namespace flowslam {

struct Moments {
  int count = 0;
  double mean = 0;
  double deviation = 0;  ///< The sample standard deviation, or 0 for a single value.
};

inline Moments MomentsOf(std::span<const double> values) {
  Moments moments{static_cast<int>(values.size())};
  for (const double value : values) moments.mean += value / moments.count;
  double squares = 0;
  for (const double value : values) squares += (value - moments.mean) * (value - moments.mean);
  if (moments.count > 1) moments.deviation = std::sqrt(squares / (moments.count - 1));
  return moments;
}

}  // namespace flowslam
