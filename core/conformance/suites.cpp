#include "core/conformance/suites.h"

#include <opencv2/imgproc.hpp>

#include "core/evaluation/flow_score.h"
#include "core/mapping/loop_matcher.h"
#include "core/tracking/matching.h"

namespace flowslam {
namespace {

FlowScore MatchFirstPair(Stages& stages, const Clip& clip, double StageTimes::*timed,
                         Trial& trial) {
  StageTimes times;
  const PreparedFrame second = stages.Prepare(clip.frames[1]);
  const DenseMatches matches = MatchFrames(stages, stages.Prepare(clip.frames[0]), second,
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
    MatchFrames(stages, stages.Prepare({0, 0, first}), stages.Prepare({1, 0.1, second}), clip.grid,
                clip.scene.camera, {}, times);
  }
  MatchFrames(stages, stages.Prepare(clip.frames[2]), stages.Prepare(clip.frames[0]),
              Grid::Over(real.size(), 1), {}, {}, times);
}

Trial OrdinarySolver(Stages& stages, const Clip& clip) {
  constexpr int kProblems = 10;
  const Eigen::Isometry3d truth = MakePose(RotationFromVector({0.01, 0.04, -0.01}),
                                           Eigen::Vector3d(0.3, 0.05, -1).normalized());
  Trial trial{{}, {{"rotation error (deg)", 0}, {"direction error (deg)", 0}, {"failures (%)", 0}}};
  for (std::uint64_t seed = 0; seed < kProblems; ++seed) {
    const std::vector<Match> matches = MakeMatches(
        clip.scene.camera,
        {.second_from_first = truth, .outlier_share = 0.2, .major_sigma_px = 1, .seed = seed});
    const SolverResult result = Timed(trial.milliseconds, [&] {
      return stages.Solve({matches, clip.scene.camera, seed}, 1);
    });
    const Eigen::Isometry3d pose = result.label == TwoViewLabel::kFailed
                                       ? Eigen::Isometry3d::Identity()
                                       : result.second_from_first;
    trial.Record(pose);
    trial.errors[0].second +=
        VectorFromRotation(pose.linear() * truth.linear().transpose()).norm() * kDegreesPerRadian /
        kProblems;
    trial.errors[1].second +=
        std::acos(std::clamp(pose.translation().dot(truth.translation()), -1.0, 1.0)) *
        kDegreesPerRadian / kProblems;
    trial.errors[2].second += result.label == TwoViewLabel::kFailed ? 100.0 / kProblems : 0;
  }
  trial.milliseconds /= kProblems;
  return trial;
}

/// No matches, too few, no motion, pure rotation, a plane, noise alone, and one match many times.
void DegenerateMatches(Stages& stages, const Clip& clip) {
  const Camera& camera = clip.scene.camera;
  const Eigen::Isometry3d turn =
      MakePose(RotationFromVector({0, 0.05, 0}), Eigen::Vector3d::Zero());
  for (const MatchRecipe& recipe : std::vector<MatchRecipe>{
           {.count = 0},
           {.count = 4},
           {.major_sigma_px = 1e-3, .minor_sigma_px = 1e-3},
           {turn},
           {.second_from_first = turn * Eigen::Translation3d(1, 0, 0), .planar = true},
           {.outlier_share = 1}}) {
    stages.Solve({MakeMatches(camera, recipe), camera}, 1);
  }
  stages.Solve({std::vector(100, Match{{50, 50}, {50, 50}, Eigen::Matrix2d::Identity()}), camera},
               1);
}

ScaleResult ScaleOfStep(Stages& stages, const Clip& clip, int frame, const DepthMap& depth,
                        const DepthMap& previous) {
  const Eigen::Isometry3d pose = clip.SecondFromFirst(frame, frame + 1);
  const double length = pose.translation().norm();
  return stages.Scale({clip.frames[frame], clip.frames[frame + 1], clip.scene.camera,
                       ScaleTranslation(pose, 1 / length), depth.Scaled(1 / length), previous,
                       clip.scene.FirstFromCamera(frame)});
}

Trial OrdinaryScale(Stages& stages, const Clip& clip) {
  constexpr int kSteps = kSuiteFrames - 1;
  Trial trial{{}, {{"step length error (%)", 0}}};
  for (int frame = 0; frame < kSteps; ++frame) {
    const DepthMap depth = clip.Depth(frame);
    const ScaleResult result =
        Timed(trial.milliseconds, [&] { return ScaleOfStep(stages, clip, frame, depth, depth); });
    const double scale = result.estimate ? result.estimate->scale : 0;
    trial.Record({&scale, 1});
    trial.errors[0].second +=
        100 * std::abs(scale / clip.SecondFromFirst(frame, frame + 1).translation().norm() - 1) /
        kSteps;
  }
  trial.milliseconds /= kSteps;
  return trial;
}

/// No previous depth, no depth at all, and a covered lens while climbing straight up.
void DegenerateDepth(Stages& stages, const Clip& clip) {
  const DepthMap unknown = DepthMap::Unknown(clip.grid);
  ScaleOfStep(stages, clip, 0, unknown, {});
  ScaleOfStep(stages, clip, 1, clip.Depth(1), {});
  ScaleOfStep(stages, clip, 2, clip.Depth(2), unknown);
  const cv::Mat1b black = cv::Mat1b::zeros(clip.frames[0].grey.size());
  stages.Scale({{3, clip.frames[3].time_s, black},
                {4, clip.frames[4].time_s, black},
                clip.scene.camera,
                MakePose(Eigen::Matrix3d::Identity(), {0, 1, 0}),
                unknown,
                clip.Depth(3)});
}

LoopResult Offer(Stages& stages, const Clip& clip, Keyframe keyframe) {
  keyframe.camera = clip.scene.camera;
  return stages.Detect(MakeLoopRequest(stages, clip.scene.camera, {}, keyframe));
}

Trial OrdinaryLoops(Stages& stages, const Clip& clip) {
  // The same stretch is driven twice, a thousand frames apart. A plugin that can save its memory
  // must find the revisits from the saved one.
  Trial trial{{}, {{"revisits found", 0}, {"graph error (m)", 0}, {"false loops kept", 0}}};
  for (int node = 0; node < kSuiteFrames; ++node) {
    if (node == kSuiteFrames / 2) {
      const LoopMemory memory = stages.SaveLoopMemory();
      if (!memory.bytes.empty()) stages.LoadLoopMemory(memory);
    }
    const int frame = node % 3 * 2 + node / 3;
    const Keyframe keyframe{node,
                            {node / 3 * 1000 + 10 * node, 0, clip.frames[frame].grey},
                            clip.Depth(frame),
                            clip.scene.FirstFromCamera(frame),
                            10.0 * node};
    for (const PoseEdge& loop :
         Timed(trial.milliseconds, [&] { return Offer(stages, clip, keyframe); }).loops) {
      trial.Record(loop.first_from_second.rigid);
      ++trial.errors[0].second;
    }
  }
  constexpr int kFalseLoops = 5;
  const auto [graph, truth] = MakeCircleGraph(kFalseLoops);
  const GraphResult result =
      Timed(trial.milliseconds, [&, &graph = graph] { return stages.Optimize({graph}); });
  for (std::size_t i = 0; i < truth.size(); ++i) {
    trial.Record(result.world_from_node[i].rigid);
    trial.errors[1].second +=
        (result.world_from_node[i].rigid.translation() - truth[i].translation()).norm() /
        static_cast<double>(truth.size());
  }
  trial.errors[2].second = static_cast<double>(
      std::count_if(result.loop_weights.end() - kFalseLoops, result.loop_weights.end(),
                    [](double weight) { return weight > 0.5; }));
  return trial;
}

/// Keyframes with no depth or no image content, a lost frame, one node alone, and a graph with no
/// loops.
void DegenerateLoops(Stages& stages, const Clip& clip) {
  const cv::Mat1b black = cv::Mat1b::zeros(clip.frames[0].grey.size());
  for (int node = 0; node < 4; ++node) {
    Offer(
        stages, clip,
        {node, {1000 * node, 0, black}, node % 2 == 0 ? DepthMap() : DepthMap::Unknown(clip.grid)});
  }
  const Keyframe lost{
      .node = 4, .frame = {4000, 0, clip.frames[0].grey}, .camera = clip.scene.camera};
  stages.Relocalise(MakeLoopRequest(stages, clip.scene.camera, {}, lost));
  stages.Optimize({PoseGraph{{Similarity()}}});
  PoseGraph chain = MakeCircleGraph(0).graph;
  chain.loops.clear();
  stages.Optimize({chain});
  stages.OptimizeLive({chain}, lost.frame.index);
}

}  // namespace

void Trial::Record(const cv::Mat& values) {
  for (int row = 0; row < values.rows; ++row) {
    outputs.append(values.ptr<char>(row), values.cols * values.elemSize());
  }
}

void Trial::Record(std::span<const double> values) {
  outputs.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
}

Suite SuiteFor(const std::string& kind) {
  if (kind == FlowEstimator::kKind) return {OrdinaryFlow, DegenerateFrames};
  if (kind == UncertaintyModel::kKind) return {OrdinaryUncertainty, DegenerateFrames};
  if (kind == FundamentalSolver::kKind) return {OrdinarySolver, DegenerateMatches};
  if (kind == ScaleEstimator::kKind) return {OrdinaryScale, DegenerateDepth};
  if (kind == Refiner::kKind) return RefinerSuite();
  return {OrdinaryLoops, DegenerateLoops};
}

}  // namespace flowslam
