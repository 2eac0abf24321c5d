#include "contracts/flow.h"
#include <opencv2/core.hpp>
#include "contracts/rules.h"

namespace flowslam::checked {
namespace {

// No image is this large, and coordinates far beyond it would overflow an index.
constexpr double kLargestValue = 1e6;

void CheckResult(const FlowRequest& request, const FlowResult& result) {
  for (const auto& [what, values] : {std::pair<const char*, cv::Mat>{"the flow", result.flow},
                                     {"the validity", result.valid},
                                     {"the covariance", result.covariance}}) {
    const bool omitted = values.empty() && !result.flow.empty();
    if (!omitted && values.size() != request.first.grey.size()) {
      RequireSize(what, values.size(), request.grid.Size());
    }
  }
  RequireFinite("the flow", AllBelow(result.flow, kLargestValue));
  RequireFinite("the covariance", AllFinite(result.covariance));
  if (result.slices.costs.empty()) return;
  RequireSize("the matrix of cost slices", result.slices.costs.size(),
              {CostSlices::kSide * CostSlices::kSide, result.slices.grid.Count()});
  RequireFinite("a cost slice", AllFinite(result.slices.costs));
  RequirePositive("the slices' step",
                  std::min<double>(result.slices.step_px, result.slices.grid.stride_px));
}

/// It copies, because a plugin may fill the same buffers on its next call.
FlowResult OnGrid(FlowResult result, const Grid& grid) {
  const auto on_grid = [&](const cv::Mat& values) {
    return values.empty() || values.size() == grid.Size() ? values.clone()
                                                          : SampleOnGrid(values, grid);
  };
  result.flow = on_grid(result.flow);
  result.valid =
      result.valid.empty() ? cv::Mat1b(grid.Size(), 255) : cv::Mat1b(on_grid(result.valid) != 0);
  result.covariance = on_grid(result.covariance);
  return result;
}

}  // namespace

PreparedFrame Prepare(const Stages& stages, Frame frame, bool guided) {
  PreparedFrame result{.frame = std::move(frame), .guided = guided};
  if (result.frame.grey.empty()) return result;
  const int index = result.frame.index;
  const PrepareRequest request{result.frame, stages.CameraOfFrames(), stages.Seed(index), guided,
                               stages.GridOver(result.frame.grey.size()).stride_px};
  result.prepared = stages.Guard<FlowEstimator>(AtFrame(index), [&](const FlowEstimator& plugin) {
    return Timed(result.milliseconds, [&] { return plugin.Prepare(request); });
  });
  return result;
}

bool FlowIsQuickWhenGuided(const Stages& stages) {
  return stages.Guard<FlowEstimator>("to start", std::mem_fn(&FlowEstimator::IsQuickWhenGuided));
}

FlowResult Flow(Stages& stages, const FlowRequest& request) {
  const int frame = std::max(request.first.index, request.second.index);
  return stages.Guard<FlowEstimator>(AtFrame(frame), [&](FlowEstimator& plugin) {
    FlowResult result = plugin.Estimate(request);
    CheckResult(request, result);
    return OnGrid(std::move(result), request.grid);
  });
}

}  // namespace flowslam::checked
