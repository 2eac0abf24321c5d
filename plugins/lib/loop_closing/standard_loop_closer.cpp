#include "flowslam/toolkit/loop_closing/standard_loop_closer.h"
#include "flowslam/toolkit/pose_graph/robust_optimizer.h"
#include "loop_detector.h"
#include "memory_format.h"

namespace flowslam::loop_closing {

void LoopOptions::Declare(ParameterList& list) {
  list.Add("search_every", search_every, {1, 10000},
           "Most frames between searches. Keyframes are stored twice as often");
  list.Add("min_frame_gap", min_frame_gap, {1, 1e9}, "Fewest frames between the ends of a loop");
  list.Add("max_candidates", max_candidates, {1, 8}, "Most places that one search tries");
  list.Add("min_certain_share", min_certain_share, {0, 1},
           "Share of certain matches that accepts a loop");
  list.Add("robust", robust, "Switch false loops off. Without it every loop is trusted");
}

void SearchOptions::Declare(ParameterList& list) {
  list.Add("radius_growth", radius_growth, {0, 1},
           "Search radius per distance travelled, on top of what the scale's uncertainty adds");
  list.Add("min_ssim", min_ssim, {-1, 1},
           "Least structural similarity of a candidate, at an eighth of the size");
  list.Add("by_appearance", by_appearance,
           "Also seek candidates anywhere, by their corners. A saved map needs this");
}

StandardLoopCloser::StandardLoopCloser(const Options& options)
    : detector_(std::make_unique<LoopDetector>(
          options, MakeStandardSearch(options.search, options.max_candidates))),
      robust_(options.robust) {}

StandardLoopCloser::StandardLoopCloser(const LoopOptions& options, PlaceRecogniser& recogniser)
    : detector_(std::make_unique<LoopDetector>(options,
                                               MakeSearchBy(recogniser, options.max_candidates))),
      robust_(options.robust) {}

StandardLoopCloser::~StandardLoopCloser() = default;

LoopResult StandardLoopCloser::Detect(const LoopRequest& request) {
  LoopResult result;
  if (const auto loop = detector_->Add(request)) result.loops.push_back(*loop);
  return result;
}

LoopResult StandardLoopCloser::Relocalise(const LoopRequest& request) {
  LoopResult result;
  if (const auto loop = detector_->Locate(request)) result.loops.push_back(*loop);
  return result;
}

GraphResult StandardLoopCloser::Optimize(const GraphRequest& request) {
  return robust_ ? pose_graph::OptimizeRobust(request.graph)
                 : pose_graph::OptimizePlain(request.graph);
}

LoopMemory StandardLoopCloser::SaveMemory(const SaveMemoryRequest& request) {
  if (!detector_->RecognisesPlaces()) return {};
  return {EncodeMemory(detector_->Stored(), request.left_out)};
}

bool StandardLoopCloser::LoadMemory(const LoadMemoryRequest& request) {
  if (!detector_->RecognisesPlaces()) return false;
  detector_->Remember(DecodeMemory(request.memory.bytes));
  return true;
}

}  // namespace flowslam::loop_closing
