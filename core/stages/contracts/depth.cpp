#include "contracts/depth.h"

#include <opencv2/core.hpp>

#include "contracts/rules.h"

namespace flowslam::checked {
namespace {

void CheckSecondView(const DepthRequest& request, const DenseMatches& matches) {
  RequireCount("the list of second views", 1, request.second_from_camera ? 1 : 0);
  for (const cv::Size size :
       {matches.flow.size(), matches.valid.size(), matches.information.size()})
    RequireSize("the second view", size, request.grid.Size());
  RequireFinite("the second view", AllFinite(matches.flow) && AllFinite(matches.information));
  for (const cv::Vec3f& information : matches.information) {
    if (information[0] > 0 && SymmetricMatrix(information).determinant() > 0) continue;
    throw ContractViolation("positive-definite",
                            "a match of the second view has no such information");
  }
}

void CheckResult(const DepthRequest& request, const DepthResult& result) {
  // The squares of values between these two are still floats.
  constexpr float kLargestValue = 1e15F;
  constexpr float kLeastVariance = 1e-30F;
  const DepthMap& depth = result.depth;
  if (depth.Empty()) return;
  if (depth.inverse_depth.size() != request.frame.grey.size())
    RequireSize("the depth", depth.inverse_depth.size(), request.grid.Size());
  RequireSize("the depth's variance", depth.variance.size(), depth.inverse_depth.size());
  RequireFinite("the inverse depth", AllBelow(depth.inverse_depth, kLargestValue));
  for (const float variance : depth.variance) {
    if (!(variance > kLeastVariance))
      RequirePositive("a depth's variance", variance - kLeastVariance);
  }
  RequirePositive("the deviation of the depth's scale", result.scale_sigma);
  RequirePositive("the deviation of the depth's shift", result.shift_sigma);
  if (result.second_view) CheckSecondView(request, *result.second_view);
}

}  // namespace

DepthResult Depth(Stages& stages, const DepthRequest& request) {
  DepthResult result = stages.CallChecked(AtFrame(request.frame.index), &DepthSource::Estimate,
                                          request, CheckResult);
  if (result.depth.Empty()) return {.doubt = result.doubt};
  const Grid& grid = request.grid;
  const auto on_grid = [&](const cv::Mat& values) {
    return values.size() == grid.Size() ? values.clone() : SampleOnGrid(values, grid);
  };
  result.depth = {grid, on_grid(result.depth.inverse_depth), on_grid(result.depth.variance)};
  result.depth.ForgetMasked(request.frame.mask);
  if (auto& view = result.second_view)
    view = {request.frame, grid, on_grid(view->flow), on_grid(view->valid),
            on_grid(view->information)};
  return result;
}

}  // namespace flowslam::checked
