#pragma once

#include "scenes/scenes.h"

namespace flowslam {

/// The parts that the scenes are made of.
class SceneBuilder {
 public:
  enum Material { kAsphalt, kPlaster, kLeaves, kBark, kFirstFacade };
  static constexpr int kFacades = 8;

  SceneBuilder(const Camera& camera, double fps, int seed);

  double Uniform(double low, double high) { return random_.uniform(low, high); }

  /// Adds a texture, and returns its number.
  int AddTexture(const std::function<cv::Mat1f(cv::RNG&)>& draw);

  /// Adds the surface with its texture shifted at random.
  void Add(Surface surface);
  /// A horizontal rectangle, with x and z from `corner`.
  void AddFlat(const Eigen::Vector3d& corner, double width, double length, const Surface& look);
  /// Walls and a roof. `base` is the middle of its floor, and z runs along its length.
  void AddBox(const Eigen::Isometry3d& base, const Eigen::Vector3d& size, const Surface& look);
  void AddCar(const Eigen::Isometry3d& base, const Eigen::Vector3d& velocity);
  void AddTree(const Eigen::Vector3d& foot, double height);

  Scene scene;

 private:
  cv::RNG random_;
};

/// A surface with nothing but its appearance.
Surface Look(int texture, double texel_m, double brightness);

/// A pose at `position`, turned right by `yaw`, then up by `pitch`, then rolled, in radians.
Eigen::Isometry3d Heading(const Eigen::Vector3d& position, double yaw, double pitch = 0,
                          double roll = 0);

/// The camera of a car that stands at `base` and rocks a little as `phase` goes on.
Eigen::Isometry3d OnVehicle(const Eigen::Isometry3d& base, double phase);

inline constexpr Camera kRoadCamera{1240, 376, 720, 720, 619.5, 187.5};

}  // namespace flowslam
