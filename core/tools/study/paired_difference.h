#pragma once

#include <optional>
#include <span>
#include <string>

namespace flowslam {

/// What one run scored on one metric, for which nearer to 0 is better.
struct RunScore {
  int start = 0;
  double value = 0;
  std::string alignment;  ///< Empty if the metric does not depend on it.
};

/// How much further from 0 one variant scores than another, with its 95 % confidence interval.
struct Difference {
  double mean = 0;
  double low = 0;
  double high = 0;
  int pairs = 0;

  bool IsBetter() const { return high < 0; }
  bool IsWorse() const { return low > 0; }
};

/// Student's t interval over the starts at which both variants were scored with the same alignment.
/// Nothing if there are fewer than two. The seeds of a start are averaged first: they see the same
/// frames, so counting each as evidence would make the interval far too narrow.
std::optional<Difference> PairedDifference(std::span<const RunScore> variant,
                                           std::span<const RunScore> baseline);

}  // namespace flowslam
