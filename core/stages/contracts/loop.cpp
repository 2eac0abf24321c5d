#include "contracts/loop.h"
#include <fmt/format.h>
#include "contracts/rules.h"

namespace flowslam::checked {
namespace {

void CheckResult(const LoopRequest& request, const LoopResult& result) {
  for (const PoseEdge& loop : result.loops) {
    const auto [low, high] = std::minmax(loop.first, loop.second);
    if (low < 0 || low == high || high > request.keyframe.node) {
      throw ContractViolation("nodes", fmt::format("a loop joins nodes {} and {}, of 0 to {}",
                                                   loop.first, loop.second, request.keyframe.node));
    }
    RequirePose("a loop", loop.first_from_second.rigid);
    RequirePositive("a loop's scale", loop.first_from_second.scale);
    RequireSemiDefinite("a loop's information", loop.information);
    RequireFinite("a loop's scale information", std::isfinite(loop.log_scale_information));
  }
}

void CheckResult(const GraphRequest& request, const GraphResult& result) {
  RequireCount("the list of poses", result.world_from_node.size(),
               request.graph.world_from_node.size());
  RequireCount("the list of loop weights", result.loop_weights.size(), request.graph.loops.size());
  RequireSimilarities("an optimised pose", result.world_from_node);
  for (const double weight : result.loop_weights) {
    RequireFinite("a loop's weight", weight >= 0 && weight <= 1);
  }
}

}  // namespace

LoopResult Detect(Stages& stages, const LoopRequest& request) {
  return stages.CallChecked(AtFrame(request.keyframe.frame.index), &LoopCloser::Detect, request,
                            CheckResult);
}

LoopResult Relocalise(Stages& stages, const LoopRequest& request) {
  return stages.CallChecked(AtFrame(request.keyframe.frame.index), &LoopCloser::Relocalise, request,
                            CheckResult);
}

GraphResult Optimize(Stages& stages, const GraphRequest& request) {
  return stages.CallChecked("on the pose graph", &LoopCloser::Optimize, request, CheckResult);
}

GraphResult OptimizeLive(Stages& stages, const GraphRequest& request, int frame) {
  return stages.Guard<LoopCloser>(AtFrame(frame), [&](LoopCloser& plugin) {
    GraphResult result = plugin.OptimizeLive(request);
    if (!result.world_from_node.empty()) CheckResult(request, result);
    return result;
  });
}

LoopMemory SaveLoopMemory(Stages& stages, const SaveMemoryRequest& request) {
  return stages.Guard<LoopCloser>("to save its memory",
                                  [&](LoopCloser& plugin) { return plugin.SaveMemory(request); });
}

bool LoadLoopMemory(Stages& stages, const LoopMemory& memory) {
  return stages.Guard<LoopCloser>("to load its memory",
                                  [&](LoopCloser& plugin) { return plugin.LoadMemory({memory}); });
}

}  // namespace flowslam::checked
