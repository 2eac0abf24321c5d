#pragma once

#include "flowslam/config.h"

namespace flowslam {

struct GraphSummary {
  int vertices = 0;
  int kept_loops = 0;
  int switched_off_loops = 0;
  double initial_chi_square = 0;  ///< Of all edges.
  double final_chi_square = 0;    ///< Of the edges that were kept.
};

/// Optimises a 3D graph in g2o's format with the config's LoopCloser, as `flowslam graph` does.
/// Throws InputError or PluginError.
GraphSummary OptimizeGraphFile(const Config& config, const std::filesystem::path& in,
                               const std::filesystem::path& out);

}  // namespace flowslam
