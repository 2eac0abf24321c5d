#pragma once

#include <span>

#include "reprojection.h"

namespace flowslam::bundle_adjustment {

/// A bundle's robust cost near the present estimate, with every inverse depth at its best:
///   cost + 2 gradient' d + d' hessian d,
/// where d holds a small motion of each view and then a change of the lens.
struct ReducedCost {
  double cost = 0;
  Eigen::VectorXd gradient;
  Eigen::MatrixXd hessian;
};

/// What a bundle's errors depend on, apart from its depths.
struct Cameras {
  const std::vector<Similarity>& world_from_node;
  const std::vector<MotionPerFrame>& velocities;  ///< One for each node.
  LensEstimate lens;
  std::span<const double> log_zooms = {};  ///< One for each node, or none.

  LensEstimate LensOf(int node) const {
    return log_zooms.empty() ? lens : lens.Zoomed(std::exp(log_zooms[node]));
  }
};

struct PointOptions {
  std::size_t max_points = SIZE_MAX;  ///< Only the first so many of a bundle are used.
  /// The odometry's depth is a prior, which ties the host's unit to its depth map and holds the
  /// points that have no parallax. It may be off by this share, beyond the noise that it states.
  double depth_prior_share = 0.2;
};

/// Moves the inverse depths to their best for these cameras, and eliminates them by the Schur
/// complement.
ReducedCost EliminateDepths(Bundle& bundle, const Cameras& cameras,
                            const PointOptions& options = {});

/// The same, but each view's motion has a seventh part: its zoom beside the host, as a logarithm.
ReducedCost EliminateDepthsWithZooms(Bundle& bundle, const Cameras& cameras,
                                     const PointOptions& options);

/// Moves the inverse depths in the same way, and gives each view the noise that its errors show.
void MeasureNoise(Bundle& bundle, const Cameras& cameras, const PointOptions& options);

}  // namespace flowslam::bundle_adjustment
