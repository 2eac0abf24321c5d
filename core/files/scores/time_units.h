#pragma once

#include "flowslam/trajectory.h"

namespace flowslam {

/// Where steps allow two units, takes the one in which the two trajectories overlap the most.
void SettleTimeUnits(Trajectory& estimate, Trajectory& truth, double offset_s);

}  // namespace flowslam
