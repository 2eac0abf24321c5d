// The matches that the odometry reads: valid ones, on its grid, from its search.
#include <tbb/parallel_for.h>

#include "rendering/renderer.h"
#include "tests/benchmarks/benchmarks.h"

namespace flowslam::testing {
namespace {

const std::vector<std::pair<std::string, Words>> kUncertaintyModels{
    {"`gaussian-fit`", {}},
    {"`gaussian-fit`, `terms: cost`", {"uncertainty.terms=cost"}},
    {"`gaussian-fit`, `terms: flow`", {"uncertainty.terms=flow"}},
    {"`structure-tensor`", {"uncertainty.plugin=structure-tensor"}},
    {"`forward-backward`", {"uncertainty.plugin=forward-backward"}},
    {"`isotropic`", {"uncertainty.plugin=isotropic"}}};

void AddFlow(ResultsTable& table, const std::string& name, const FlowScore& score) {
  table.Add("{} | {:.0f} | {:.1f} | {:.2f} | {:.1f} | {:.2f}", name, score.valid_percent,
            score.outliers_percent, score.epe_px, score.coverage_percent, score.ause);
}

/// The mean over a run's keyframes, whose matches start from a prediction and span several frames.
FlowScore ScoreKeyframes(const std::string& name, const std::string& preset) {
  constexpr int kFrames = 120;
  const Scene scene = MakeScene(name);
  std::vector<Frame> frames(kFrames);
  tbb::parallel_for(0, kFrames, [&](int frame) {
    frames[frame] = {frame, frame / scene.fps, Render(scene, frame, frame).grey};
  });
  Pipeline pipeline(LoadConfig(preset, {"loop.plugin=none"}), scene.camera);
  std::vector<std::pair<int, DenseMatches>> keyframes;
  for (const Frame& frame : frames) {
    const FrameResult result = pipeline.Process(frame);
    if (result.status == FrameStatus::kTracked) keyframes.emplace_back(frame.index, result.matches);
  }
  std::vector<FlowScore> scores(keyframes.size());
  tbb::parallel_for(std::size_t{0}, keyframes.size(), [&](std::size_t i) {
    const auto& [frame, matches] = keyframes[i];
    scores[i] = ScoreValidFlow(matches, Render(scene, matches.reference.index, frame).flow);
  });
  return MeanOf(scores);
}

}  // namespace

void BenchmarkOdometryFlow(const Path& data) {
  const Words columns{"Valid (%)", "Outliers (%)", "EPE (px)", "In the 95 % ellipse (%)", "AUSE"};
  ResultsTable frames("odometry-flow", Words{"Frames"} + columns);
  for (const auto& [name, score] : ScoreFlowPairs(data, {}, FlowMode::kAsOdometry)) {
    AddFlow(frames, name, score);
  }
  for (const auto& [scene, preset] :
       {std::pair("street", "kitti"), {"highway", "kitti"}, {"forest", "aerial"}}) {
    AddFlow(frames, fmt::format("The keyframes of `{}`", scene), ScoreKeyframes(scene, preset));
  }
  ResultsTable models("uncertainty-models", {"Uncertainty", "In the 95 % ellipse (%)", "AUSE"});
  for (const auto& [name, settings] : kUncertaintyModels) {
    const FlowScore mean = ScoreFlowPairs(data, settings, FlowMode::kAsOdometry).back().second;
    models.Add("{} | {:.1f} | {:.2f}", name, mean.coverage_percent, mean.ause);
  }
}

}  // namespace flowslam::testing
