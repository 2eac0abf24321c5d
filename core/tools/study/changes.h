#pragma once

#include "flowslam/config.h"

namespace flowslam {

/// Each setting in which a variant differs from the baseline, as "solver.refit: true -> false".
/// Choosing another plugin resets its section, which can change more than was meant. So the two
/// plugins' parameters of one name are compared too, and the new one's others with their defaults.
std::vector<std::string> DescribeChanges(const Config& baseline, const Config& variant);

}  // namespace flowslam
