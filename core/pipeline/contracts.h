// What the core demands of a plugin's results, in a run and in `flowslam plugins check` alike.
#pragma once

#include "flowslam/fundamental_solver.h"
#include "flowslam/loop_closer.h"
#include "flowslam/pipeline.h"
#include "flowslam/refiner.h"
#include "flowslam/scale_estimator.h"
#include "flowslam/uncertainty_model.h"

namespace flowslam {

// These throw ContractViolation.
void CheckResult(const FlowRequest& request, const FlowResult& result);
void CheckResult(const UncertaintyRequest& request, const UncertaintyResult& result);
void CheckResult(const SolverRequest& request, const SolverResult& result);
void CheckResult(const ScaleRequest& request, const ScaleResult& result);
void CheckResult(const RefineRequest& request, const RefineResult& result);
void CheckResult(const RefineRunRequest& request, const RefineRunResult& result);
void CheckResult(const LoopRequest& request, const LoopResult& result);
void CheckResult(const GraphRequest& request, const GraphResult& result);
void CheckQuery(const MatchQuery& query, const Grid& grid);

}  // namespace flowslam
