#pragma once

#include "flowslam/geometry.h"
#include "rendering/texture.h"

namespace flowslam {

/// A textured rectangle. The ground is at y = 0, and as for a camera, y points down.
struct Surface {
  Eigen::Vector3d corner;
  Eigen::Vector3d across;  ///< Its two sides, at right angles.
  Eigen::Vector3d along;
  int texture = 0;
  double texel_m = 0.02;
  float brightness = 1;
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();  ///< In metres a frame.
  cv::Point2f texture_offset = {};
};

struct Scene {
  Camera camera;
  double fps = 10;
  std::vector<Texture> textures;
  std::vector<Surface> surfaces;
  std::vector<Eigen::Isometry3d> world_from_camera;
  int lap_frames = 0;  ///< The path repeats after this many frames. 0 if it does not.

  double StartHeight() const { return -world_from_camera[0].translation().y(); }
  Eigen::Isometry3d FirstFromCamera(int frame) const {
    return world_from_camera[0].inverse() * world_from_camera[frame];
  }
};

}  // namespace flowslam
