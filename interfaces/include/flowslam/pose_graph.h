#pragma once

#include <vector>

#include "flowslam/geometry.h"

namespace flowslam {

/// A measured relative pose. Its translation and information are in the first node's units, and the
/// information is that of the inverse motion, second_from_first, as geometry.h defines it.
struct PoseEdge {
  int first = 0;
  int second = 0;
  /// Its scale is the length of the second node's unit in the first node's.
  Similarity first_from_second;
  Matrix6d information = Matrix6d::Identity();
  double log_scale_information = 0;

  Similarity EarlierFromLater() const {
    return first < second ? first_from_second : first_from_second.Inverse();
  }
};

/// A step and a loop are both measured against the later node's depth. So where the two scales
/// disagree with the edge, it is the later one that counts. An edge that says nothing of scale was
/// measured against the only depth there was, which is its first node's.
inline bool FollowsFirstUnit(const PoseEdge& edge) {
  return edge.first > edge.second || edge.log_scale_information == 0;
}

/// The length in the world of one unit of an edge's translation, given the scales of its nodes.
inline double TranslationUnit(const PoseEdge& edge, double first_scale, double second_scale) {
  return FollowsFirstUnit(edge) ? first_scale : second_scale / edge.first_from_second.scale;
}

/// Where a receiver has put a camera that is near a node.
struct PositionPrior {
  int node = 0;
  Eigen::Vector3d position_in_node = Eigen::Vector3d::Zero();  ///< In that node's unit.
  Eigen::Vector3d position_in_world = Eigen::Vector3d::Zero();
  Eigen::Vector3d sigma = Eigen::Vector3d::Ones();  ///< Along the world's axes.
};

/// The first node is held fixed. Unless an odometry edge has scale information, so are all scales.
struct PoseGraph {
  std::vector<Similarity> world_from_node;
  std::vector<PoseEdge> odometry;  ///< Trusted.
  std::vector<PoseEdge> loops;     ///< Any of these may be false.
  /// How firmly each node's scale is known, such as from the ground. Empty if none is.
  std::vector<double> log_scale_prior_information;
  /// Each edge's information is right for that edge alone, but about this many in a row share
  /// their errors. The variance of a long path is then this many times the sum of its edges'.
  double correlated_edges = 1;
  /// This many nodes at the start are held fixed. Those of a saved map are, and have no edges among
  /// themselves.
  int fixed_nodes = 1;
  /// Any of these may be false. If there are some, they hold the graph, and no node is fixed.
  std::vector<PositionPrior> position_priors = {};
};

}  // namespace flowslam
