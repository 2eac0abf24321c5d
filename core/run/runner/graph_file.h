#pragma once

#include "flowslam/config.h"
#include "trajectories/g2o.h"

namespace flowslam {

struct OptimisedGraph {
  G2oGraph file;  ///< With the optimised vertices and the loops that were kept.
  std::vector<double> loop_weights;
  double initial_chi_square = 0;  ///< Of all edges.
  double final_chi_square = 0;    ///< Of the edges that were kept.
};

/// Optimises a graph with the config's LoopCloser. The first FIX vertex, if any, stays in place.
OptimisedGraph OptimizeGraph(const Config& config, const G2oGraph& file);

}  // namespace flowslam
