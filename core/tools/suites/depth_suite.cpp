#include "contracts/depth.h"
#include "contracts/flow.h"
#include "depth/map_fit.h"
#include "flowslam/statistics.h"
#include "matching/matching.h"
#include "simulation/simulated_depth.h"
#include "suites/suites.h"

namespace flowslam {
namespace {

DepthResult DepthOf(Stages& stages, const Clip& clip, const Frame& frame,
                    const Readings& readings) {
  DepthRequest request{frame, readings, clip.scene.camera, clip.grid};
  if (readings.second_camera)
    request.second_from_camera =
        MakePose(Eigen::Matrix3d::Identity(), {-clip.scene.baseline_m, 0, 0});
  request.match_second_camera = [&]() -> DenseMatches {
    if (!readings.second_camera) return {};
    StageTimes untimed;
    return MatchFrames(stages, checked::Prepare(stages, frame),
                       checked::Prepare(stages, *readings.second_camera), clip.grid,
                       clip.scene.camera, {}, untimed);
  };
  return checked::Depth(stages, request);
}

/// The frame comes with both a depth camera's image and a second camera's. A depth that is not in
/// metres is fitted to the truth, as it would be to the map.
Trial OrdinaryDepth(Stages& stages, const Clip& clip) {
  const Readings readings{
      .depth_m = AsDepthCameraSees(clip.views[0].depth, 1, 0),
      .second_camera =
          Frame{.grey = Render(FromTheRight(clip.scene, clip.scene.baseline_m), 0, 0).grey}};
  Trial trial;
  const DepthResult result =
      Timed(trial.milliseconds, [&] { return DepthOf(stages, clip, clip.frames[0], readings); });
  trial.Record(result.depth.inverse_depth);
  trial.Record(result.depth.variance);
  const DepthMap truth = clip.Depth(0);
  DepthMap depth = result.depth;
  if (!depth.Empty() && result.unit != DepthUnit::kMetres)
    depth = Fitted(depth, FitToMap(result, truth).value_or(MapFit()));
  std::vector<double> errors;
  int within = 0;
  for (int node = 0; node < clip.grid.Count() && !depth.Empty(); ++node) {
    if (std::max(depth.variance(node), truth.variance(node)) == DepthMap::kUnknown) continue;
    const double error = std::abs(depth.inverse_depth(node) - truth.inverse_depth(node));
    errors.push_back(error / truth.inverse_depth(node));
    within += static_cast<int>(error < 1.96 * std::sqrt(depth.variance(node)));
  }
  const auto known = static_cast<double>(errors.size());
  trial.errors = {{"known (%)", 100 * known / clip.grid.Count()},
                  {"median error (%)", 100 * Median(errors)},
                  {"in the 95 % band (%)", 100 * within / std::max(known, 1.0)}};
  return trial;
}

/// No other images, a covered lens, depth that is all holes, and the same frame from both cameras.
void DegenerateImages(Stages& stages, const Clip& clip) {
  const cv::Size size = clip.frames[0].grey.size();
  const Frame black{1, 0.1, cv::Mat1b::zeros(size)};
  DepthOf(stages, clip, clip.frames[0], {});
  DepthOf(stages, clip, black, {.depth_m = cv::Mat1f::zeros(size), .second_camera = black});
  DepthOf(stages, clip, clip.frames[2],
          {.depth_m = cv::Mat1f(size, NAN), .second_camera = clip.frames[2]});
}

}  // namespace

Suite SuiteOf(const Kind<DepthSource>& /*kind*/) { return {OrdinaryDepth, DegenerateImages}; }

}  // namespace flowslam
