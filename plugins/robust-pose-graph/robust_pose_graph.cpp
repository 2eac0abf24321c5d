#include "flowslam/toolkit/pose_graph/robust_optimizer.h"
#include "loop_detector.h"
#include "memory_format.h"

namespace flowslam::pose_graph {

class RobustPoseGraph : public LoopCloser {
 public:
  struct Options {
    DetectorOptions detector;
    bool robust = true;

    void Declare(ParameterList& list) {
      list.Add("search_every", detector.search_every, {1, 10000},
               "Frames between searches. Keyframes are stored twice as often");
      list.Add("min_frame_gap", detector.min_frame_gap, {1, 1e9},
               "Fewest frames between the ends of a loop");
      list.Add("radius_growth", detector.nearby.radius_growth, {0, 1},
               "Search radius per distance travelled, on top of what the scale's uncertainty adds");
      list.Add("min_ssim", detector.nearby.min_ssim, {-1, 1},
               "Least structural similarity of a candidate, at an eighth of the size");
      list.Add("by_appearance", detector.by_appearance,
               "Also seek candidates anywhere, by their corners. A saved map needs this");
      list.Add("max_candidates", detector.max_candidates, {1, 8},
               "Most alike candidates that are tried: nearby with dense flow, and anywhere with "
               "their corners");
      list.Add("min_certain_share", detector.min_certain_share, {0, 1},
               "Share of certain matches that accepts a loop");
      list.Add("robust", robust, "Switch false loops off. Without it every loop is trusted");
    }
  };

  explicit RobustPoseGraph(const Options& options)
      : detector_(options.detector), robust_(options.robust) {}

  LoopResult Detect(const LoopRequest& request) override {
    LoopResult result;
    if (const auto loop = detector_.Add(request)) result.loops.push_back(*loop);
    return result;
  }

  GraphResult Optimize(const GraphRequest& request) override {
    return robust_ ? OptimizeRobust(request.graph) : OptimizePlain(request.graph);
  }

  GraphResult OptimizeLive(const GraphRequest& request) override { return Optimize(request); }

  LoopMemory SaveMemory(const SaveMemoryRequest& request) override {
    if (!detector_.RecognisesPlaces()) return {};
    return {EncodeMemory(detector_.Stored(), request.left_out)};
  }

  bool LoadMemory(const LoadMemoryRequest& request) override {
    if (!detector_.RecognisesPlaces()) return false;
    detector_.Remember(DecodeMemory(request.memory.bytes));
    return true;
  }

 private:
  LoopDetector detector_;
  bool robust_;
};

}  // namespace flowslam::pose_graph

FLOWSLAM_PLUGIN(
    flowslam::pose_graph::RobustPoseGraph, "robust-pose-graph", "1.1",
    "Loops by SSIM, corners and dense flow, in a Sim(3) graph that switches false ones off")
