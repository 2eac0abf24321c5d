#pragma once

#include "calls/stages.h"
#include "config/core_options.h"
#include "graph/history.h"

namespace flowslam {

/// Keeps what outlasts a run: the views of the dense model, and the maps that it loads and saves.
class MapKeeper {
 public:
  MapKeeper(const OutputOptions& options, const Camera& camera, History& history, Stages& stages)
      : options_(options), camera_(camera), history_(history), stages_(stages) {}

  /// Takes the depth of the history's latest node, which is at its best now that the `next`
  /// keyframe has been matched with it.
  void KeepView(const NewKeyframe& next);
  FinalResult WithDenseModel(FinalResult result) const;

  // As in Pipeline.
  void Load(const std::filesystem::path& file);
  void Save(const std::filesystem::path& file, const FinalResult& result);
  void RequireSavable();

  /// The LoopCloser and a saved map count on from the loaded map's nodes and segments.
  int FirstNode() const { return first_node_; }
  int FirstSegment() const { return first_segment_; }

 private:
  std::vector<PlacedView> ViewsOfPiece(const FinalResult& result, int piece) const;

  const OutputOptions options_;
  const Camera camera_;
  History& history_;
  Stages& stages_;
  std::vector<DepthView> views_;  ///< In their keyframes' live units.
  DepthMap measured_depth_;       ///< Of the latest keyframe.
  int first_node_ = 0;
  int first_segment_ = 0;
};

}  // namespace flowslam
