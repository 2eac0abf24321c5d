#pragma once

#include "calls/stages.h"
#include "flowslam/refiner.h"

namespace flowslam::checked {

RefineResult Refine(Stages& stages, const RefineRequest& request);
RefineRunResult RefineRun(Stages& stages, const RefineRunRequest& request);

/// What the MatchService demands of the Refiner. Throws ContractViolation.
void CheckQuery(const MatchQuery& query, const Grid& grid);

}  // namespace flowslam::checked
