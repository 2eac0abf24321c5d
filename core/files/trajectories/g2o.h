#pragma once

#include "flowslam/pose_graph.h"
#include "flowslam/text.h"

namespace flowslam {

/// A 3D graph with the ids that its file uses. Nodes are in the order of their ids.
struct G2oGraph {
  PoseGraph graph;
  std::vector<std::int64_t> ids;
  std::vector<int> fixed;  ///< The nodes of FIX rows.
  /// The PARAMS_ rows, which only other kinds of edge refer to. They are written back as they came.
  std::string parameters;
};

/// The first edge between each two consecutive vertices is odometry, and all others are loops.
G2oGraph ParseG2o(const std::vector<TextRow>& rows, const std::string& source);

/// Without ids, nodes are numbered from 0.
std::string FormatG2o(const G2oGraph& file);

/// An edge's error as g2o defines it.
double G2oChiSquare(const PoseEdge& edge, const std::vector<Similarity>& poses);

}  // namespace flowslam
