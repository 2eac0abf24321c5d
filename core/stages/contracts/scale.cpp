#include "contracts/scale.h"
#include "contracts/rules.h"

namespace flowslam::checked {
namespace {

void CheckResult(const ScaleRequest& /*request*/, const ScaleResult& result) {
  for (const auto& cue : {result.estimate, result.absolute, result.relative}) {
    if (!cue) continue;
    RequirePositive("the scale", cue->scale);
    RequirePositive("the scale's variance", cue->log_variance);
  }
  RequireFinite("the height", std::isfinite(result.height.value_or(0)));
  if (result.up) RequireDirection("up", *result.up);
}

}  // namespace

ScaleResult Scale(Stages& stages, const ScaleRequest& request) {
  return stages.CallChecked(AtFrame(request.second.index), &ScaleEstimator::Estimate, request,
                            CheckResult);
}

}  // namespace flowslam::checked
