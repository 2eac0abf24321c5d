#pragma once

#include "flowslam/prepared_frame.h"
#include "flowslam/results.h"
#include "tracking/sparse_points.h"

namespace flowslam {

/// The latest keyframe, with which every new frame is matched. Lengths are in the tracker's unit.
struct Reference {
  int node = -1;  ///< Counts the keyframes.
  PreparedFrame frame;
  DepthMap depth;
  Eigen::Isometry3d world_from_camera = Eigen::Isometry3d::Identity();
  double scene_inverse_depth = 1;  ///< The median of the latest depth map that had one.
  double stride = 0;               ///< The length of the latest step that had parallax.
  double near_inverse_depth = 0;   ///< A tenth of the depth map is nearer than this.
  SparsePoints points;

  /// How far the camera may have gone from here without the images showing it. Where nothing near
  /// is in view that is a whole step, and otherwise what gives too little parallax for one.
  double UnseenDistance() const {
    constexpr double kParallaxRad = 0.04;
    return std::max(stride, kParallaxRad / scene_inverse_depth);
  }
};

}  // namespace flowslam
