#pragma once

#include "scenes/scene_builder.h"

namespace flowslam {

/// Furnishes a room. Each `base` is on the floor.
class Furnisher {
 public:
  explicit Furnisher(SceneBuilder& builder);

  /// Shelves, cabinets, sofas and pictures. The wall runs along the x of `base`, and faces its -z.
  void LineWall(const Eigen::Isometry3d& base, double from_m, double to_m);
  /// A table with things on it and chairs round it, on a rug.
  void AddDiningSet(const Eigen::Isometry3d& base);

 private:
  Surface Wood();
  Surface AnyPrint(double texel_m);
  void AddPicture(const Eigen::Isometry3d& base, double width_m);
  void AddTable(const Eigen::Isometry3d& base, const Eigen::Vector3d& size);
  /// `top` is the middle of the surface that they stand on.
  void AddClutter(const Eigen::Isometry3d& top, double width_m, double depth_m);

  static constexpr int kPrints = 8;

  SceneBuilder& builder_;
  int books_;
  std::array<int, kPrints> prints_{};
};

}  // namespace flowslam
