#include "contracts/loop.h"
#include "matching/loop_matcher.h"
#include "suites/suites.h"

namespace flowslam {
namespace {

LoopResult Offer(Stages& stages, const Clip& clip, Keyframe keyframe) {
  keyframe.camera = clip.scene.camera;
  return checked::Detect(stages, MakeLoopRequest(stages, clip.scene.camera, {}, keyframe));
}

Trial OrdinaryLoops(Stages& stages, const Clip& clip) {
  // The same stretch is driven twice, a thousand frames apart. A plugin that can save its memory
  // must find the revisits from the saved one.
  Trial trial{{}, {{"revisits found", 0}, {"graph error (m)", 0}, {"false loops kept", 0}}};
  for (int node = 0; node < kSuiteFrames; ++node) {
    if (node == kSuiteFrames / 2) {
      const LoopMemory memory = checked::SaveLoopMemory(stages);
      if (!memory.bytes.empty()) checked::LoadLoopMemory(stages, memory);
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
      Timed(trial.milliseconds, [&, &graph = graph] { return checked::Optimize(stages, {graph}); });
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
  checked::Relocalise(stages, MakeLoopRequest(stages, clip.scene.camera, {}, lost));
  checked::Optimize(stages, {PoseGraph{{Similarity()}}});
  PoseGraph chain = MakeCircleGraph(0).graph;
  chain.loops.clear();
  checked::Optimize(stages, {chain});
  checked::OptimizeLive(stages, {chain}, lost.frame.index);
}

}  // namespace

Suite SuiteOf(const Kind<LoopCloser>& /*kind*/) { return {OrdinaryLoops, DegenerateLoops}; }

}  // namespace flowslam
