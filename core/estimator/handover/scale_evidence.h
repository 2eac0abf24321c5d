#pragma once

#include <optional>

namespace flowslam {

/// What is known of a keyframe's log correction: the logarithm of its unit's true length.
struct ScaleEvidence {
  struct Gaussian {
    double mean = 0;
    double variance = 1;
  };
  Gaussian change;  ///< From the keyframe before.
  std::optional<Gaussian> value;
  /// The variance of `change` if the lens is right, as the matches themselves show it.
  double variance_of_matches = change.variance;
};

/// The variance of `change` across a step that carries the depth along, and across one that has no
/// depth to carry.
inline constexpr double kCarriedVariance = 1e-5;
inline constexpr double kUnlinkedVariance = 0.1;

}  // namespace flowslam
