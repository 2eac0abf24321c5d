#pragma once

#include <string>

#include "flowslam/trajectory.h"

namespace flowslam {

/// Seconds, with nine decimals.
std::string FormatTimestamp(Nanoseconds time);

inline double Seconds(Nanoseconds time) { return static_cast<double>(time) * 1e-9; }

}  // namespace flowslam
