#pragma once

#include "calls/stages.h"
#include "finish/frame_sightings.h"
#include "finish/sensor_fusion.h"
#include "flowslam/refiner.h"
#include "graph/loop_closing.h"
#include "graph/run_uncertainty.h"

namespace flowslam {

/// The keyframes' poses over a whole run. They start from the odometry with its scale smoothed, and
/// the plugins and other sensors may then improve them in turn.
class FinalEstimate {
 public:
  FinalEstimate(const History& history, const Camera& camera, const OdometryOptions& options);

  void OptimizePoseGraph(Stages& stages);
  void FitSensors(Stages& stages);
  /// After this the world is the first camera's frame, and is in metres if a sensor gives them.
  void Refine(Stages& stages, const MatchService& match);
  /// Moves and bends the run so that it fits the loaded map, which stays as it is.
  void PlaceInMap(Stages& stages);

  /// The final result, without its dense model.
  FinalResult Result(const FrameSightings& sightings) const;

  const std::vector<Similarity>& Poses() const { return path_.graph.world_from_node; }
  /// The loaded map's piece is number 0. The others follow by their size, the largest first.
  std::vector<int> PiecesOfNodes() const;
  RunUncertainty Uncertainty() const;

 private:
  void Close(Stages& stages, const NodePath& path, const std::vector<PoseEdge>& loops, bool to_map);
  void TakePoses(std::vector<Similarity> world_from_node);
  void FitImu(Stages& stages, PoseGraph graph);
  PoseGraph GraphWithLoops() const;
  std::vector<PoseEdge> KeptOwnLoops() const;
  PoseGraph RigidGraph() const;

  const History& history_;
  const Camera camera_;
  NodePath path_;                     ///< All nodes, with the best steps and poses so far.
  std::vector<double> loop_weights_;  ///< One for each of the history's.
  std::optional<LensEstimate> lens_;
  // These two are as in RefineRunResult.
  std::vector<DepthCorrection> depth_corrections_;
  std::vector<double> zooms_;
  std::vector<SlipQuery> doubts_;
  std::vector<SlipVariances> slips_;  ///< The Refiner's answers to those, if it gave any.
  std::string scale_doubt_;
  SensorFusion sensors_;
};

}  // namespace flowslam
