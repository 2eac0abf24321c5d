#pragma once

#include "bundle.h"

namespace flowslam::bundle_adjustment {

struct OverlapSearch {
  const std::vector<int>& candidates;
  const std::vector<Similarity>& world_from_node;
  Camera camera;
  /// For each keyframe, the sum of the changes of view along the path up to it.
  std::vector<double> travelled_rad;
  double least_gap_rad = 0;  ///< In that: from the host, and between two of its views.
  int count = 0;
};

/// Up to `count` candidates that see much of a bundle. Those that are furthest away in time come
/// first, since they undo the most drift.
std::vector<int> FindDistantViews(const Bundle& bundle, const OverlapSearch& search);

}  // namespace flowslam::bundle_adjustment
