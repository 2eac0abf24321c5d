#pragma once

#include "flowslam/run.h"

namespace flowslam {

/// Judges a finished run by evidence that should agree. It never looks at the truth.
Health AssessHealth(const RunLog& log);

/// A warning if the metres imply a speed that no ground vehicle or drone has, or else nothing.
std::string CheckSpeed(const RunLog& log);

/// The verdict and its reasons, as the terminal and the report give them.
std::string Describe(const Health& health);

}  // namespace flowslam
