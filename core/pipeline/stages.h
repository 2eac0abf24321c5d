#pragma once

#include <chrono>

#include "core/config/core_options.h"
#include "core/pipeline/contracts.h"
#include "flowslam/pipeline.h"

namespace flowslam {

/// Adds the time that it lives to a total.
class StageTimer {
 public:
  explicit StageTimer(double& milliseconds) : milliseconds_(milliseconds) {}
  StageTimer(const StageTimer&) = delete;
  StageTimer& operator=(const StageTimer&) = delete;
  ~StageTimer() {
    milliseconds_ += std::chrono::duration<double, std::milli>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  double& milliseconds_;
  Clock::time_point start_ = Clock::now();
};

/// Returns what `call` does, and adds its time to a total.
template <typename Call>
auto Timed(double& milliseconds, Call call) {
  const StageTimer timer(milliseconds);
  return call();
}

/// The six plugins of a config. Each result is checked against its contract, and a failure becomes
/// a PluginError that names the plugin and the frame.
class Stages {
 public:
  explicit Stages(const Config& config, std::optional<Camera> camera = {});

  PreparedFrame Prepare(Frame frame, bool guided = false) const;
  bool FlowIsQuickWhenGuided() const;
  /// The result is on the request's grid, with `valid` filled in.
  FlowResult Flow(const FlowRequest& request);
  UncertaintyResult Uncertainty(const UncertaintyRequest& request);
  SolverResult Solve(const SolverRequest& request, int frame);
  ScaleResult Scale(const ScaleRequest& request);
  RefineResult Refine(const RefineRequest& request);
  RefineRunResult RefineRun(const RefineRunRequest& request);
  LoopResult Detect(const LoopRequest& request);
  LoopResult Relocalise(const LoopRequest& request);
  GraphResult Optimize(const GraphRequest& request);
  GraphResult OptimizeLive(const GraphRequest& request, int frame);
  LoopMemory SaveLoopMemory(const SaveMemoryRequest& request = {});
  bool LoadLoopMemory(const LoopMemory& memory);

  const std::string& LoopCloserName() const { return loop_.name; }

  /// Differs from frame to frame, and depends on nothing but the frame and the config.
  std::uint64_t Seed(int frame) const { return seed_ * 1'000'003 + frame; }

 private:
  template <typename Interface>
  struct Stage {
    explicit Stage(const Config& config);
    template <typename Call>
    auto Guard(const std::string& when, Call call) const;
    template <typename Request, typename Result>
    Result Run(Result (Interface::*method)(const Request&), const Request& request,
               const std::string& when);

    std::string name;
    std::unique_ptr<Interface> plugin;
  };

  std::uint64_t seed_;
  OdometryOptions odometry_;
  std::optional<Camera> camera_;
  Stage<FlowEstimator> flow_;
  Stage<UncertaintyModel> uncertainty_;
  Stage<FundamentalSolver> solver_;
  Stage<ScaleEstimator> scale_;
  Stage<Refiner> refiner_;
  Stage<LoopCloser> loop_;
};

}  // namespace flowslam
