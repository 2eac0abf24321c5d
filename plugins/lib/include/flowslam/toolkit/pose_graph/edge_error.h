// The error of a pose graph's edge, and its derivatives.
#pragma once

#include "flowslam/pose_graph.h"

namespace flowslam::pose_graph {

using Vector7d = Eigen::Matrix<double, 7, 1>;
using Matrix7d = Eigen::Matrix<double, 7, 7>;

/// A node as an optimiser sees it: a change from its starting pose. The change is a shift in the
/// world, a rotation vector in the node's own frame, and a change of log scale.
struct MovedNode {
  MovedNode(const Similarity& start, const Vector7d& change);

  Similarity pose;
  /// The small turn of the node, in its own frame, for a small change of the rotation vector.
  Eigen::Matrix3d turn_by_change;
};

/// g2o's error: the translation and the quaternion's vector part (doubled, to be an angle) of
/// measurement^-1 * first^-1 * second. The error in log scale follows them.
Vector7d EdgeError(const PoseEdge& edge, const Similarity& first, const Similarity& second);

/// Its derivatives by the changes of the first node and of the second.
std::array<Matrix7d, 2> EdgeJacobians(const PoseEdge& edge, const MovedNode& first,
                                      const MovedNode& second);

/// The matrix W for which |W error|^2 is the edge's chi-square.
Matrix7d EdgeWhitener(const PoseEdge& edge);

}  // namespace flowslam::pose_graph
