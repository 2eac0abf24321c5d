#include "contracts/flow.h"
#include "flowslam/flow_score.h"
#include "matching/matching.h"
#include "suites/suites.h"

namespace flowslam {
namespace {

FlowScore MatchFirstPair(Stages& stages, const Clip& clip, double StageTimes::*timed,
                         Trial& trial) {
  StageTimes times;
  const PreparedFrame second = checked::Prepare(stages, clip.frames[1]);
  const DenseMatches matches = MatchFrames(stages, checked::Prepare(stages, clip.frames[0]), second,
                                           clip.grid, clip.scene.camera, {}, times);
  trial.milliseconds = times.*timed + (timed == &StageTimes::flow ? second.milliseconds : 0);
  for (const cv::Mat& values :
       std::array<cv::Mat, 3>{matches.flow, matches.valid, matches.information}) {
    trial.Record(values);
  }
  return ScoreFlow(matches, clip.views[0].flow);
}

Trial OrdinaryFlow(Stages& stages, const Clip& clip) {
  Trial trial;
  const FlowScore score = MatchFirstPair(stages, clip, &StageTimes::flow, trial);
  trial.errors = {{"endpoint error (px)", score.epe_px}, {"outliers (%)", score.outliers_percent}};
  return trial;
}

Trial OrdinaryUncertainty(Stages& stages, const Clip& clip) {
  Trial trial;
  const FlowScore score = MatchFirstPair(stages, clip, &StageTimes::uncertainty, trial);
  trial.errors = {{"in the 95 % ellipse (%)", score.coverage_percent}, {"AUSE", score.ause}};
  return trial;
}

/// A covered lens, no motion, a cut, and frames in reverse order, on two grids.
void DegenerateFrames(Stages& stages, const Clip& clip) {
  const cv::Mat1b& real = clip.frames[0].grey;
  const cv::Mat1b black = cv::Mat1b::zeros(real.size());
  cv::Mat1b noise(real.size());
  cv::RNG(1).fill(noise, cv::RNG::UNIFORM, 0, 256);
  StageTimes times;
  for (const auto& [first, second] :
       {std::pair(black, black), {real, black}, {real, real}, {noise, real}}) {
    MatchFrames(stages, checked::Prepare(stages, {0, 0, first}),
                checked::Prepare(stages, {1, 0.1, second}), clip.grid, clip.scene.camera, {},
                times);
  }
  MatchFrames(stages, checked::Prepare(stages, clip.frames[2]),
              checked::Prepare(stages, clip.frames[0]), Grid::Over(real.size(), 1), {}, {}, times);
}

}  // namespace

Suite SuiteOf(const Kind<FlowEstimator>& /*kind*/) { return {OrdinaryFlow, DegenerateFrames}; }

Suite SuiteOf(const Kind<UncertaintyModel>& /*kind*/) {
  return {OrdinaryUncertainty, DegenerateFrames};
}

}  // namespace flowslam
