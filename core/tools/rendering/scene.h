#pragma once

#include <functional>
#include <string>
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

/// How the camera turns light into a picture. The default is perfect, but for a little noise.
struct Sensor {
  double exposure = 0;  ///< In frames. The camera's motion in that time blurs.
  double readout = 0;   ///< From the top row to the bottom, in frames. The middle is on time.
  /// The noise's variance is `dark_variance` + `variance_per_grey` * grey.
  float dark_variance = 1;
  float variance_per_grey = 0;
  int seed = 0;
};

struct Scene {
  Camera camera;
  double fps = 10;
  std::vector<Texture> textures;
  std::vector<Surface> surfaces;
  std::vector<Eigen::Isometry3d> world_from_camera;
  int lap_frames = 0;       ///< The path repeats after this many frames. 0 if it does not.
  std::string remark = {};  ///< What sets this variation apart, if anything does.
  Sensor sensor = {};
  /// The pose between frames too, which an exposure and a readout need. May be empty.
  std::function<Eigen::Isometry3d(double frame)> path = {};
  /// The share of the view, from its left, that a hand covers. May be empty.
  std::function<double(int frame)> covered_share = {};
  double baseline_m = 0.54;  ///< Of a pair of cameras that suits it.

  Eigen::Isometry3d PoseAt(double frame) const {
    return path ? path(frame) : world_from_camera[std::lround(frame)];
  }
  double StartHeight() const { return -world_from_camera[0].translation().y(); }
  Eigen::Isometry3d FirstFromCamera(int frame) const {
    return world_from_camera[0].inverse() * world_from_camera[frame];
  }
};

}  // namespace flowslam
