#pragma once

#include "flowslam/dense_matches.h"
#include "flowslam/depth_map.h"
#include "flowslam/lens_estimate.h"

namespace flowslam {

/// The point at depth 1 that a pixel sees, through this lens and its rolling shutter.
inline Eigen::Vector3d RayThrough(const LensEstimate& lens, const Eigen::Vector2d& pixel,
                                  const Eigen::Vector3d& turn_per_frame) {
  return lens.Ray(pixel - lens.readout * lens.ShutterShift(pixel, turn_per_frame));
}

/// A rough motion between two frames, and how fast the camera turned at each.
struct RoughMotion {
  Eigen::Isometry3d second_from_first;
  Eigen::Vector3d first_turn_per_frame;
  Eigen::Vector3d second_turn_per_frame;
};

/// The matches that the pinhole camera would have given at the same nodes, for frames that were
/// really taken through `lens`. The motion and the depth only say how each patch is deformed.
DenseMatches IdealMatches(DenseMatches matches, const LensEstimate& lens, const Camera& camera,
                          const DepthMap& depth, const RoughMotion& motion);

}  // namespace flowslam
