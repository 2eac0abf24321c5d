#pragma once

#include "flowslam/fit_errors.h"
#include "handover/edge_units.h"
#include "handover/tracked_frame.h"
#include "saved_map/saved_map.h"

namespace flowslam {

/// On real footage, about this many consecutive steps share the same error.
inline constexpr double kCorrelatedSteps = 20;

/// A loaded map counts as the segment before the run's first, and its nodes as those before 0.
inline constexpr int kMapSegment = -1;

inline bool ReachesMap(const PoseEdge& loop) { return std::min(loop.first, loop.second) < 0; }

/// The keyframes from one break in tracking to the next.
struct Segment {
  bool metric = false;  ///< Whether any had a metric cue.
  bool has_depth = false;
};

/// A keyframe, in its own unit of length: that of its step and its depth when it was made.
struct Node {
  int frame_index = 0;
  std::size_t position = 0;  ///< In the trajectory.
  int segment = 0;
  PoseEstimate step;  ///< From the node before, as the tracker measured it.
  ScaleEvidence scale;
  double inverse_depth = 0;  ///< The median of its depth map, or 0.

  /// The best estimate so far of the step, and of the pose with the length of its unit.
  Eigen::Isometry3d node_from_previous = Eigen::Isometry3d::Identity();
  Similarity world_from_node;
  /// Of the step as it was given out live, in the node's unit, and of that unit's logarithm.
  Matrix6d covariance = Matrix6d::Zero();
  double unit_variance = 0;
  bool refined = false;       ///< Whether the step and the unit are the Refiner's.
  double live_unit = 1;       ///< The length of its unit when its live pose was given out.
  bool revisit = false;       ///< As in Keyframe.
  bool has_parallax = false;  ///< Whether its step was triangulated.
  double time_s = 0;
  std::optional<Eigen::Vector3d> up = {};  ///< In its own frame, as the ground showed it.

  /// Of the logarithm of its unit over the one before.
  double UnitChangeVariance() const {
    return refined ? scale.variance_of_matches : scale.change.variance;
  }
  /// The step's covariance with the unit's uncertainty added, for a graph that has no scale
  /// variable.
  Matrix6d RigidCovariance() const {
    return covariance + LengthCovariance(node_from_previous, unit_variance);
  }
};

/// What the run has measured, from which the final trajectory is made.
class History {
 public:
  void SetLoadedMap(SavedMap map);
  void AddNode(const NewKeyframe& keyframe);
  /// Makes a break before a node of the latest segment, whose step has turned out to mean nothing.
  void BreakBefore(int node);
  void MarkLatestAsRevisit() { nodes_.back().revisit = true; }
  /// Takes the Refiner's poses of the latest nodes, as soon as the last one has been added.
  void ApplyRefinement(const std::vector<Similarity>& world_from_node);
  /// Gives the latest node out live in a unit that is `factor` times as short.
  void ScaleLiveUnit(double factor) { nodes_.back().live_unit *= factor; }
  /// The loops are in live units, as the LoopCloser sees the keyframes.
  void AddLoops(const std::vector<PoseEdge>& loops);
  void AddFrame(const TrackedFrame& frame);
  void AddReadings(const Readings& readings);
  /// These loops are in the units of their own nodes, and these frames were lost.
  void AddFindings(const std::vector<PoseEdge>& loops, const std::vector<FramePose>& frames);

  const std::vector<Node>& Nodes() const { return nodes_; }
  /// The loaded map, without its LoopCloser's memory. Null if none was loaded.
  const SavedMap* LoadedMap() const { return map_ ? &*map_ : nullptr; }
  int SegmentCount() const { return static_cast<int>(segments_.size()) + kMapSegment; }
  const Segment& SegmentAt(int segment) const { return segments_[segment - kMapSegment]; }

  // These also accept the negative node numbers of the loaded map.
  bool Has(int node) const;
  int SegmentOf(int node) const { return node < 0 ? kMapSegment : nodes_[node].segment; }
  int FrameOf(int node) const;
  Similarity PoseOf(int node) const;

  /// Each loop's lengths are in the units of its own two nodes.
  const std::vector<PoseEdge>& Loops() const { return loops_; }
  /// A frame with no pose keeps that of the one before, even if that is revised.
  const std::vector<std::optional<FramePose>>& Frames() const { return frames_; }

  const std::vector<double>& FrameTimes() const { return frame_times_s_; }
  const std::vector<PositionFix>& Fixes() const { return fixes_; }
  bool HasImuSamples() const { return has_imu_samples_; }
  bool HasMeasuredDepth() const { return has_measured_depth_; }

  /// The step to a node as an edge from the node before: as the tracker measured it, and as it is
  /// now best known, given the ratio of the node's unit to the one before.
  PoseEdge MeasuredStep(int node) const;
  PoseEdge BestStep(int node, double unit_ratio) const;

 private:
  MapKeyframe MapNode(int node) const;
  void ChainToPrevious(int node, double unit);
  PoseEdge StepEdge(int node, const Eigen::Isometry3d& node_from_previous,
                    const Matrix6d& covariance, double unit_ratio) const;

  std::optional<SavedMap> map_;
  std::vector<Segment> segments_{Segment()};  ///< From kMapSegment on.
  std::vector<Node> nodes_;
  std::vector<PoseEdge> loops_;
  std::vector<std::optional<FramePose>> frames_;
  std::vector<double> frame_times_s_;
  std::vector<PositionFix> fixes_;  ///< In the order of their times.
  bool has_imu_samples_ = false;
  bool has_measured_depth_ = false;
};

/// The same edge, with `shift` added to the numbers of its nodes.
PoseEdge Renumbered(PoseEdge edge, int shift);

}  // namespace flowslam
