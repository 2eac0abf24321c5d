#pragma once

#include "depth_elimination.h"

namespace flowslam::bundle_adjustment {

/// The lens as the bundles so far show it. A window is too short to tell the lens from the motion,
/// so each finished bundle adds what it says with all its own poses left free.
class LensFilter {
 public:
  /// `cost` was linearised at Lens(). `sigmas` are the prior's.
  void Add(const ReducedCost& cost, const LensChange& sigmas);

  /// Whether the motion has been such as to show the lens. Until then Lens() is no change.
  bool Determined() const { return determined_; }
  const LensChange& Lens() const { return lens_; }

 private:
  using Matrix = Eigen::Matrix<double, kLensSize, kLensSize>;

  bool DeterminesFocalLength(double prior_sigma) const;

  int bundles_ = 0;
  bool determined_ = false;
  // The normal equations: information_ * lens = pull_.
  Matrix information_ = Matrix::Zero();
  LensChange pull_ = LensChange::Zero();
  LensChange lens_ = LensChange::Zero();
};

}  // namespace flowslam::bundle_adjustment
