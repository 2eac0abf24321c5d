#include "contracts/motion.h"

#include "contracts/rules.h"

namespace flowslam::checked {
namespace {

void CheckFit(const InertialFit& fit, std::size_t steps) {
  RequireImuEstimate(fit.estimate);
  RequireImuEstimate(fit.prior);
  RequireCount("the list of preintegrated steps", fit.steps.size(), steps);
  if (!fit.states.empty()) RequireCount("the list of states", fit.states.size(), steps + 1);
  for (const Preintegration& step : fit.steps) {
    RequirePose("a preintegrated step", MakePose(step.rotation, step.position));
    RequireFinite("a preintegrated step",
                  std::isfinite(step.duration_s + step.velocity.sum() + step.covariance.sum() +
                                step.assumed.sum() + step.by_assumed.sum()) &&
                      step.gyroscope_drift >= 0 && step.accelerometer_drift >= 0);
  }
  for (const auto& [velocity, gyroscope_bias, accelerometer_bias] : fit.states)
    RequireFinite("a state", (velocity + gyroscope_bias + accelerometer_bias).allFinite());
}

void CheckResult(const MotionRequest& /*request*/, const MotionResult& result) {
  RequirePose("the predicted motion", result.frame_from_last);
  RequireSemiDefinite("the prediction's covariance", result.covariance);
}

void CheckResult(const ObserveRequest& /*request*/, const ObserveResult& result) {
  if (result.up) RequireDirection("up", *result.up);
  if (!result.unit_m) return;
  RequirePositive("the unit's length", result.unit_m->scale);
  RequirePositive("the unit's variance", result.unit_m->log_variance);
}

void CheckResult(const IntegrateRequest& /*request*/, const IntegrateResult& result) {
  if (result.fit) CheckFit(*result.fit, 1);
}

void CheckResult(const MotionRunRequest& request, const MotionRunResult& result) {
  const std::size_t nodes = request.graph.world_from_node.size();
  if (!result.world_from_node.empty())
    RequireCount("the list of poses", result.world_from_node.size(), nodes);
  RequireSimilarities("a fitted pose", result.world_from_node);
  if (result.fit) CheckFit(*result.fit, nodes - 1);
  RequireSlips(result.slips, request.doubts.size());
}

}  // namespace

MotionResult Predict(Stages& stages, const MotionRequest& request) {
  return stages.CallChecked(AtFrame(request.frame.index), &MotionPrior::Predict, request,
                            CheckResult);
}

ObserveResult Observe(Stages& stages, const ObserveRequest& request, int frame) {
  return stages.CallChecked(AtFrame(frame), &MotionPrior::Observe, request, CheckResult);
}

IntegrateResult Integrate(Stages& stages, const IntegrateRequest& request, int frame) {
  return stages.CallChecked(AtFrame(frame), &MotionPrior::Integrate, request, CheckResult);
}

MotionRunResult FitRun(Stages& stages, const MotionRunRequest& request) {
  return stages.CallChecked("on the whole run", &MotionPrior::FitRun, request, CheckResult);
}

}  // namespace flowslam::checked
