#pragma once

#include "flowslam/pipeline.h"

namespace flowslam {

/// The latest keyframe, with which every new frame is matched. Lengths are in the tracker's unit.
struct Reference {
  int node = -1;  ///< Counts the keyframes.
  PreparedFrame frame;
  DepthMap depth;
  Eigen::Isometry3d world_from_camera = Eigen::Isometry3d::Identity();
  double scene_inverse_depth = 1;  ///< The median of the latest depth map that had one.
};

}  // namespace flowslam
