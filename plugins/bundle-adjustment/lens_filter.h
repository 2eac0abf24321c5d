#pragma once

#include "depth_elimination.h"

namespace flowslam::bundle_adjustment {

/// The lens as the bundles so far show it. A window is too short to tell the lens from the motion,
/// so each finished bundle adds what it says with all its own poses left free.
class LensFilter {
 public:
  /// `cost` was linearised at Lens(). `sigmas` are the prior's, and `relief` is the bundle's.
  void Add(const ReducedCost& cost, const LensChange& sigmas, double relief);

  /// No change until the camera has turned enough to show the lens.
  const LensChange& Lens() const { return lens_; }
  /// The prior's deviations, but 0 for the parts that the footage cannot tell from a bend of the
  /// path. The slightest bias in the matches would decide those.
  LensChange FreeSigmas(LensChange sigmas, const Camera& camera,
                        const std::vector<Similarity>& world_from_node) const;

 private:
  using Matrix = Eigen::Matrix<double, kLensSize, kLensSize>;

  bool DeterminesFocalLength(double prior_sigma) const;

  int bundles_ = 0;
  int flat_bundles_ = 0;
  bool has_turned_ = false;
  // The normal equations: information_ * lens = pull_.
  Matrix information_ = Matrix::Zero();
  LensChange pull_ = LensChange::Zero();
  LensChange lens_ = LensChange::Zero();
};

}  // namespace flowslam::bundle_adjustment
