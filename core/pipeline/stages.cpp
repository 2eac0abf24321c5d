#include "core/pipeline/stages.h"

#include <fmt/core.h>

namespace flowslam {
namespace {

std::string AtFrame(int index) { return fmt::format("at frame {}", index); }

}  // namespace

template <typename Interface>
template <typename Call>
auto Stages::Stage<Interface>::Guard(const std::string& when, Call call) const {
  const auto blame = [&](const std::string& cause) {
    return fmt::format("the {} plugin {} failed {}: {}", Interface::kKind, name, when, cause);
  };
  // What the plugin threw stays nested in the error, for a caller that knows its type.
  try {
    return call();
  } catch (const PluginError&) {
    throw;  // From another plugin, which this one called through a service.
  } catch (const InputError& error) {
    std::throw_with_nested(InputError(blame(error.what())));
  } catch (const ContractViolation& violation) {
    throw PluginError(blame(fmt::format("it broke the rule {}", violation.what())));
  } catch (const std::exception& error) {
    std::throw_with_nested(
        PluginError(blame(fmt::format("it broke the rule no-exception: {}", error.what()))));
  } catch (...) {
    throw PluginError(
        blame("it broke the rule no-exception: it threw something that is no std::exception"));
  }
}

template <typename Interface>
Stages::Stage<Interface>::Stage(const Config& config)
    : name(config.Section(Interface::kKind).plugin.name) {
  const ConfigSection& section = config.Section(Interface::kKind);
  plugin.reset(static_cast<Interface*>(
      Guard("to start", [&] { return CreatePlugin(section.plugin, section.values); }).release()));
}

template <typename Interface>
template <typename Request, typename Result>
Result Stages::Stage<Interface>::Run(Result (Interface::*method)(const Request&),
                                     const Request& request, const std::string& when) {
  return Guard(when, [&] {
    Result result = (*plugin.*method)(request);
    CheckResult(request, result);
    return result;
  });
}

Stages::Stages(const Config& config, std::optional<Camera> camera)
    : seed_(config.seed),
      odometry_(OptionsOf<OdometryOptions>(config)),
      camera_(camera),
      flow_(config),
      uncertainty_(config),
      solver_(config),
      scale_(config),
      refiner_(config),
      loop_(config) {}

PreparedFrame Stages::Prepare(Frame frame, bool guided) const {
  PreparedFrame result{.frame = std::move(frame), .guided = guided};
  if (result.frame.grey.empty()) return result;
  result.prepared = Timed(result.milliseconds, [&] {
    return flow_.Guard(AtFrame(result.frame.index), [&] {
      return flow_.plugin->Prepare({result.frame, camera_, Seed(result.frame.index), guided,
                                    odometry_.GridOver(result.frame.grey.size()).stride_px});
    });
  });
  return result;
}

bool Stages::FlowIsQuickWhenGuided() const {
  return flow_.Guard("to start", [&] { return flow_.plugin->IsQuickWhenGuided(); });
}

FlowResult Stages::Flow(const FlowRequest& request) {
  FlowResult result = flow_.Run(&FlowEstimator::Estimate, request,
                                AtFrame(std::max(request.first.index, request.second.index)));
  // Copies, because a plugin may fill the same buffers on its next call.
  const auto on_grid = [&](const cv::Mat& values) {
    return values.empty() || values.size() == request.grid.Size()
               ? values.clone()
               : SampleOnGrid(values, request.grid);
  };
  result.flow = on_grid(result.flow);
  result.valid = result.valid.empty() ? cv::Mat1b(request.grid.Size(), 255)
                                      : cv::Mat1b(on_grid(result.valid) != 0);
  result.covariance = on_grid(result.covariance);
  return result;
}

UncertaintyResult Stages::Uncertainty(const UncertaintyRequest& request) {
  return {uncertainty_.Run(&UncertaintyModel::Estimate, request, AtFrame(request.second.index))
              .information.clone()};
}

SolverResult Stages::Solve(const SolverRequest& request, int frame) {
  SolverResult result = solver_.Run(&FundamentalSolver::Solve, request, AtFrame(frame));
  // Rounding errors, as from single precision, would pile up along the trajectory.
  if (result.label != TwoViewLabel::kFailed) {
    result.second_from_first.linear() = NearestRotation(result.second_from_first.linear());
  }
  return result;
}

ScaleResult Stages::Scale(const ScaleRequest& request) {
  return scale_.Run(&ScaleEstimator::Estimate, request, AtFrame(request.second.index));
}

RefineResult Stages::Refine(const RefineRequest& request) {
  return refiner_.Run(&Refiner::Refine, request, AtFrame(request.keyframe.frame.index));
}

RefineRunResult Stages::RefineRun(const RefineRunRequest& request) {
  return refiner_.Run(&Refiner::RefineRun, request, "on the whole run");
}

LoopResult Stages::Detect(const LoopRequest& request) {
  return loop_.Run(&LoopCloser::Detect, request, AtFrame(request.keyframe.frame.index));
}

LoopResult Stages::Relocalise(const LoopRequest& request) {
  return loop_.Run(&LoopCloser::Relocalise, request, AtFrame(request.keyframe.frame.index));
}

GraphResult Stages::Optimize(const GraphRequest& request) {
  return loop_.Run(&LoopCloser::Optimize, request, "on the pose graph");
}

GraphResult Stages::OptimizeLive(const GraphRequest& request, int frame) {
  return loop_.Guard(AtFrame(frame), [&] {
    GraphResult result = loop_.plugin->OptimizeLive(request);
    if (!result.world_from_node.empty()) CheckResult(request, result);
    return result;
  });
}

LoopMemory Stages::SaveLoopMemory(const SaveMemoryRequest& request) {
  return loop_.Guard("to save its memory", [&] { return loop_.plugin->SaveMemory(request); });
}

bool Stages::LoadLoopMemory(const LoopMemory& memory) {
  return loop_.Guard("to load its memory", [&] { return loop_.plugin->LoadMemory({memory}); });
}

}  // namespace flowslam
