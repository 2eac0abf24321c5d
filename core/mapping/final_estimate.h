#pragma once

#include "core/mapping/history.h"
#include "core/pipeline/stages.h"

namespace flowslam {

/// The keyframes' poses over a whole run. They start from the odometry with its scale smoothed, and
/// the two plugins may then improve them in turn.
class FinalEstimate {
 public:
  FinalEstimate(const History& history, const Camera& camera, bool smooth_scale);

  void OptimizePoseGraph(Stages& stages);
  void Refine(Stages& stages, const MatchService& match);

  FinalResult Result() const;

 private:
  std::vector<PoseEdge> KeptLoops() const;
  int CountUnjoinedSegments() const;
  PoseGraph RigidGraph() const;
  std::vector<MapPoint> PlaceMapPoints() const;

  const History& history_;
  const Camera camera_;
  /// The best steps and poses so far, in the nodes' own units, with all the loops.
  PoseGraph graph_;
  std::vector<double> loop_weights_;
  std::optional<LensEstimate> lens_;
  std::string scale_doubt_;
};

}  // namespace flowslam
