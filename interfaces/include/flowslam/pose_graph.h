#pragma once

#include <vector>

#include "flowslam/geometry.h"

namespace flowslam {

/// A measured relative pose. Its translation and information are in the first node's units.
struct PoseEdge {
  int first = 0;
  int second = 0;
  /// Its scale is the length of the second node's unit in the first node's.
  Similarity first_from_second;
  Matrix6d information = Matrix6d::Identity();
  double log_scale_information = 0;
};

/// The first node is held fixed. Unless an odometry edge has scale information, so are all scales.
struct PoseGraph {
  std::vector<Similarity> world_from_node;
  std::vector<PoseEdge> odometry;  ///< Trusted.
  std::vector<PoseEdge> loops;     ///< Any of these may be false.
  /// How firmly each node's scale is known, such as from the ground. Empty if none is.
  std::vector<double> log_scale_prior_information;
};

}  // namespace flowslam
