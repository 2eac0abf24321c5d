#pragma once

#include "core/tracking/fit_errors.h"
#include "core/tracking/tracked_frame.h"

namespace flowslam {

/// A keyframe, in its own unit of length: that of its step and its depth when it was made.
struct Node {
  int frame_index = 0;
  std::size_t position = 0;  ///< In the trajectory.
  int segment = 0;
  PoseEstimate step;  ///< From the node before, as the tracker measured it.
  ScaleEvidence scale;
  std::vector<MapPoint> points;  ///< In its camera's frame.

  /// The best estimate so far of the step, and of the pose with the length of its unit.
  Eigen::Isometry3d node_from_previous = Eigen::Isometry3d::Identity();
  Similarity map_from_node;
  /// Of the step as it was given out live, in the node's unit, and of that unit's logarithm.
  Matrix6d covariance = Matrix6d::Zero();
  double unit_variance = 0;
  bool refined = false;  ///< Whether the step and the unit are the Refiner's.
  double live_unit = 1;  ///< The length of its unit when its live pose was given out.

  /// Of the step where the unit is no variable of its own.
  Matrix6d RigidCovariance() const {
    return covariance + LengthCovariance(node_from_previous, unit_variance);
  }
};

/// What the run has measured, from which the final trajectory is made.
class History {
 public:
  void AddNode(const NewKeyframe& keyframe, int segment, std::vector<MapPoint> points);
  /// Takes the Refiner's poses of the latest nodes, as soon as the last one has been added.
  void ApplyRefinement(const std::vector<Similarity>& world_from_node);
  /// The loops are in live units, as the LoopCloser sees the keyframes.
  void AddLoops(const std::vector<PoseEdge>& loops);
  void AddFrame(const TrackedFrame& frame);

  const std::vector<Node>& Nodes() const { return nodes_; }
  /// In the units of their nodes.
  const std::vector<PoseEdge>& Loops() const { return loops_; }
  /// A frame with no pose keeps that of the one before, even if that is revised.
  const std::vector<std::optional<FramePose>>& Frames() const { return frames_; }

  /// The step to a node as an edge from the node before: as the tracker measured it, and as it is
  /// now best known, given the ratio of the node's unit to the one before.
  PoseEdge MeasuredStep(int node) const;
  PoseEdge BestStep(int node, double unit_ratio) const;

 private:
  void ChainToPrevious(int node, double unit);
  PoseEdge StepEdge(int node, const Eigen::Isometry3d& node_from_previous,
                    const Matrix6d& covariance, double unit_ratio) const;

  std::vector<Node> nodes_;
  std::vector<PoseEdge> loops_;
  std::vector<std::optional<FramePose>> frames_;
};

/// The same edge, once the units of its two nodes are known to have these lengths.
PoseEdge InUnits(PoseEdge edge, double first_unit, double second_unit);

}  // namespace flowslam
