#pragma once

#include <span>

#include "depth_elimination.h"

namespace flowslam::bundle_adjustment {

/// The length of a keyframe's unit in metres, as a cue has measured it.
struct MetricCue {
  int node = 0;
  ScaleCue unit_m;
};

/// The terms of one least-squares problem.
struct Terms {
  Camera camera;
  const std::vector<MotionPerFrame>& velocities;  ///< One for each node.
  std::span<Bundle> bundles;
  PointOptions points;
  /// The odometry holds together what the bundles leave open, as in a turn on the spot.
  std::span<const PoseEdge> odometry;
  std::span<const PoseEdge> loops;
  std::span<const MetricCue> cues;
  double correlated_edges = 1;                  ///< As in PoseGraph. It holds for bundles too.
  LensChange lens_sigmas = LensChange::Zero();  ///< Of the lens's prior. 0 holds a part fixed.
  int first_free_node = 1;
  std::span<const PositionPrior> position_priors = {};
  std::span<const double> zoom_sigmas = {};  ///< As ZoomSigmas gives them.
};

struct Estimate {
  std::vector<Similarity> world_from_node;
  LensChange lens = LensChange::Zero();
  std::optional<InertialFit> inertial = {};  ///< Its steps end at the latest node.
  std::vector<double> log_zooms = {};        ///< One for each node, if the terms have zoom_sigmas.
};

}  // namespace flowslam::bundle_adjustment
