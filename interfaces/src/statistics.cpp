#include "flowslam/statistics.h"

#include <algorithm>

namespace flowslam {

double Quantile(std::vector<double> values, double share) {
  if (values.empty()) return 0;
  const auto count = std::ssize(values);
  const auto rank = static_cast<std::ptrdiff_t>(share * static_cast<double>(count));
  const auto chosen = values.begin() + std::min(rank, count - 1);
  std::nth_element(values.begin(), chosen, values.end());
  return *chosen;
}

}  // namespace flowslam
