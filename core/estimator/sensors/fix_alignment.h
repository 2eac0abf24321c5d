#pragma once

#include <span>

#include "flowslam/geometry.h"

namespace flowslam {

/// A camera's position in some world, and the receiver's at the same time.
struct FixPair {
  Eigen::Vector3d in_world;
  Eigen::Vector3d in_enu;
  Eigen::Vector3d sigma_m = Eigen::Vector3d::Ones();
};

struct UpEvidence {
  Eigen::Vector3d up;  ///< In that world, of length 1.
  double sigma_rad = 1;
};

struct FixAlignment {
  Similarity enu_from_world;
  double log_scale_sigma = INFINITY;
  double up_sigma_rad = INFINITY;
  double median_error_m = 0;
  double spread_m = 0;  ///< The fixes' RMS distance from their middle.
};

/// The similarity that takes a path to its fixes, of which some may be false. Other evidence of the
/// vertical settles the roll about a straight path. With `keeps_size` its scale is 1.
FixAlignment AlignToFixes(std::span<const FixPair> pairs, std::span<const UpEvidence> ups,
                          bool keeps_size = false);

}  // namespace flowslam
