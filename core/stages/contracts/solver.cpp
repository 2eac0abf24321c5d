#include "contracts/solver.h"
#include <fmt/format.h>
#include "contracts/rules.h"

namespace flowslam::checked {
namespace {

void CheckResult(const SolverRequest& request, const SolverResult& result) {
  if (result.label == TwoViewLabel::kFailed) return;
  RequireCount("the list of inliers", result.inliers.size(), request.matches.size());
  RequireFinite("the fundamental matrix", result.fundamental.allFinite());
  RequirePose("the relative pose", result.second_from_first);
  RequireSemiDefinite("the pose's covariance", result.covariance);
  const double expected = result.label == TwoViewLabel::kRotationOnly ? 0 : 1;
  if (const double length = result.second_from_first.translation().norm();
      std::abs(length - expected) > 1e-4) {
    throw ContractViolation("pose",
                            fmt::format("the translation has length {}, not {}", length, expected));
  }
}

}  // namespace

SolverResult Solve(Stages& stages, const SolverRequest& request, int frame) {
  return stages.Guard<FundamentalSolver>(AtFrame(frame), [&](FundamentalSolver& plugin) {
    SolverResult result = plugin.Solve(request);
    CheckResult(request, result);
    // Rounding errors, as from single precision, would pile up along the trajectory.
    if (result.label != TwoViewLabel::kFailed) {
      result.second_from_first.linear() = NearestRotation(result.second_from_first.linear());
    }
    return result;
  });
}

}  // namespace flowslam::checked
