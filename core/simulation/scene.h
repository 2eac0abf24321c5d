#pragma once

#include <string>

#include "core/simulation/texture.h"
#include "flowslam/geometry.h"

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

inline const std::vector<std::string> kSceneNames{"street", "highway", "forest"};

/// The camera height of the two road scenes, which is the `kitti` preset's.
inline constexpr double kVehicleCameraHeightM = 1.66;

// Each variation of a scene has the same path, and its own textures, buildings, trees and cars.

/// A closed loop round a block, with a stop. It goes on a little past its last lap.
Scene MakeStreet(int laps, int variation = 1);
/// 2.7 m a frame between repetitive barriers, among other cars.
Scene MakeHighway(int variation = 1);
/// A drone among trees, which climbs, hovers and yaws on the spot.
Scene MakeForest(int variation = 1);

/// Throws InputError for an unknown name.
Scene MakeScene(const std::string& name, int laps = 1, int variation = 1);

}  // namespace flowslam
