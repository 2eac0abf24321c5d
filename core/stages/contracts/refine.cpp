#include "contracts/refine.h"
#include <fmt/format.h>
#include "contracts/rules.h"

namespace flowslam::checked {
namespace {

void CheckLens(const LensEstimate& lens) {
  RequireFinite("the lens", lens.camera.Matrix().allFinite() &&
                                std::isfinite(lens.Distortion(1) + lens.readout +
                                              lens.TangentialShift({1, 1}).sum()));
  RequirePositive("the focal length", std::min(lens.camera.fx, lens.camera.fy));
  for (const auto& [sigma, determined] :
       {lens.focal, lens.centre[0], lens.centre[1], lens.distortion[0], lens.distortion[1],
        lens.shutter, lens.k3_certainty}) {
    RequireFinite("the lens's certainty", std::isfinite(sigma + determined));
  }
}

void CheckCorrection(const DepthCorrection& correction) {
  RequireFinite("the correction of the depth",
                std::isfinite(correction.gain + correction.plane.sum()));
  RequirePositive("1 + its gain", 1 + correction.gain);
}

void CheckResult(const RefineRequest& request, const RefineResult& result) {
  const int latest = request.keyframe.node;
  if (std::ssize(result.world_from_node) > latest + 1) {
    RequireCount("the list of poses", result.world_from_node.size(), latest + 1);
  }
  RequireSimilarities("a refined pose", result.world_from_node);
  if (result.lens) CheckLens(*result.lens);
  if (result.depth_correction) CheckCorrection(*result.depth_correction);
  for (const int node : result.forget) {
    if (node >= 0 && node <= latest) continue;
    throw ContractViolation("nodes", fmt::format("it forgets node {}, of 0 to {}", node, latest));
  }
}

void CheckResult(const RefineRunRequest& request, const RefineRunResult& result) {
  if (!result.world_from_node.empty()) {
    RequireCount("the list of poses", result.world_from_node.size(),
                 request.graph.world_from_node.size());
  }
  RequireSimilarities("a refined pose", result.world_from_node);
  if (result.lens) CheckLens(*result.lens);
  if (!result.depth_corrections.empty()) {
    RequireCount("the list of corrections", result.depth_corrections.size(),
                 request.graph.world_from_node.size());
  }
  std::ranges::for_each(result.depth_corrections, CheckCorrection);
  if (!result.zooms.empty())
    RequireCount("the list of zooms", result.zooms.size(), request.graph.world_from_node.size());
  for (const double zoom : result.zooms) RequirePositive("a zoom", zoom);
  RequireSlips(result.slips, request.doubts.size());
  if (result.imu) RequireImuEstimate(*result.imu);
}

}  // namespace

RefineResult Refine(Stages& stages, const RefineRequest& request) {
  return stages.CallChecked(AtFrame(request.keyframe.frame.index), &Refiner::Refine, request,
                            CheckResult);
}

RefineRunResult RefineRun(Stages& stages, const RefineRunRequest& request) {
  return stages.CallChecked("on the whole run", &Refiner::RefineRun, request, CheckResult);
}

void CheckQuery(const MatchQuery& query, const Grid& grid) {
  if (!query.wanted.empty()) {
    RequireSize("the mask of wanted nodes", query.wanted.size(), grid.Size());
  }
  if (!query.depth.Empty()) {
    for (const cv::Size size :
         {query.depth.grid.Size(), query.depth.inverse_depth.size(), query.depth.variance.size()}) {
      RequireSize("the depth for a prediction", size, grid.Size());
    }
    RequireFinite("the depth for a prediction", AllFinite(query.depth.inverse_depth));
  }
  RequirePose("a predicted pose", query.second_from_first);
  RequireFinite("the tolerance", std::isfinite(query.tolerance_px));
}

}  // namespace flowslam::checked
