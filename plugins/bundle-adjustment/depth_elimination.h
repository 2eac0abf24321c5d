#pragma once

#include "reprojection.h"

namespace flowslam::bundle_adjustment {

/// A bundle's robust cost near the present estimate, with every inverse depth at its best:
///   cost + 2 gradient' d + d' hessian d,
/// where d holds a small motion of each view and then a change of the lens.
struct ReducedCost {
  double cost = 0;
  Eigen::VectorXd gradient;
  Eigen::MatrixXd hessian;
  std::vector<double> noise;  ///< What each view's errors show, to compare with View::noise.
};

/// What a bundle's errors depend on, apart from its depths.
struct Cameras {
  const std::vector<Similarity>& world_from_node;
  const std::vector<Eigen::Vector3d>& turns_per_frame;  ///< One for each node.
  LensEstimate lens;
};

/// Moves the inverse depths of the first `max_points` points to their best for these cameras, and
/// eliminates them by the Schur complement.
ReducedCost EliminateDepths(Bundle& bundle, const Cameras& cameras,
                            std::size_t max_points = SIZE_MAX);

}  // namespace flowslam::bundle_adjustment
