#pragma once

#include "flowslam/trajectory.h"

namespace flowslam {

inline double Seconds(Nanoseconds time) { return static_cast<double>(time) * 1e-9; }

}  // namespace flowslam
