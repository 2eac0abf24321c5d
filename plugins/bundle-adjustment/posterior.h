#pragma once

#include <Eigen/SparseCholesky>

#include "reprojection.h"

namespace flowslam::bundle_adjustment {

/// The covariance of an adjustment's unknowns, which is the inverse of J'J at its solution.
class Posterior {
 public:
  /// The Jacobian's columns are the lens's, in units of its prior, and then seven for each node
  /// that is free. `first_columns` has each node's first, or -1.
  Posterior(const Eigen::SparseMatrix<double>& jacobian, std::vector<int> first_columns);

  /// False if the factorisation failed. The two below then say nothing.
  bool IsSound() const { return factor_.info() == Eigen::Success; }
  /// The lens's deviations with all the poses free, as shares of the prior's.
  LensChange LensSigmaShares() const;
  SlipVariances SlipOf(const SlipQuery& query,
                       const std::vector<Similarity>& world_from_node) const;

 private:
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factor_;
  std::vector<int> first_columns_;
};

}  // namespace flowslam::bundle_adjustment
