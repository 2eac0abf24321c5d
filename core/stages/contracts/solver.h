#pragma once

#include "calls/stages.h"
#include "flowslam/fundamental_solver.h"

namespace flowslam::checked {

SolverResult Solve(Stages& stages, const SolverRequest& request, int frame);

}  // namespace flowslam::checked
