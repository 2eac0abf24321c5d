#include "scenes/scene_builder.h"

#include <numbers>

namespace flowslam {

SceneBuilder::SceneBuilder(const Camera& camera, double fps, int seed)
    : scene{camera, fps}, random_(seed) {
  scene.textures.emplace_back(FractalNoise(random_, 1, 100, 16));
  scene.textures.emplace_back(FractalNoise(random_, 0.75, 150, 22));
  scene.textures.emplace_back(Leaves(random_));
  scene.textures.emplace_back(FractalNoise(random_, 0.9, 85, 30));
  for (int i = 0; i < kFacades; ++i) scene.textures.emplace_back(Facade(random_));
}

int SceneBuilder::AddTexture(const std::function<cv::Mat1f(cv::RNG&)>& draw) {
  scene.textures.emplace_back(draw(random_));
  return static_cast<int>(scene.textures.size()) - 1;
}

void SceneBuilder::Add(Surface surface) {
  surface.texture_offset =
      cv::Point{random_.uniform(0, Texture::kSide), random_.uniform(0, Texture::kSide)};
  scene.surfaces.push_back(surface);
}

void SceneBuilder::AddFlat(const Eigen::Vector3d& corner, double width, double length,
                           const Surface& look) {
  Add({corner, {width, 0, 0}, {0, 0, length}, look.texture, look.texel_m, look.brightness});
}

void SceneBuilder::AddBox(const Eigen::Isometry3d& base, const Eigen::Vector3d& size,
                          const Surface& look) {
  const Eigen::Matrix3d sides =
      base.linear() * Eigen::Vector3d(size.x(), -size.y(), size.z()).asDiagonal();
  const Eigen::Vector3d corner = base.translation() - (sides.col(0) + sides.col(2)) / 2;
  const auto add = [&](const Eigen::Vector3d& from, int across, int along, float shade) {
    Add({from, sides.col(across), sides.col(along), look.texture, look.texel_m,
         look.brightness * shade, look.velocity});
  };
  add(corner, 0, 1, 0.8F);
  add(corner + sides.col(2), 0, 1, 0.7F);
  add(corner, 2, 1, 1);
  add(corner + sides.col(0), 2, 1, 0.9F);
  add(corner + sides.col(1), 0, 2, 1.15F);
}

void SceneBuilder::AddCar(const Eigen::Isometry3d& base, const Eigen::Vector3d& velocity) {
  Surface paint = Look(kPlaster, 0.01, Uniform(0.3, 1.4));
  paint.velocity = velocity;
  AddBox(base * Eigen::Translation3d(0, -0.15, 0), {1.8, 0.75, 4.3}, paint);
  paint.texture = kFirstFacade;
  AddBox(base * Eigen::Translation3d(0, -0.9, -0.2), {1.6, 0.55, 2.3}, paint);
}

void SceneBuilder::AddTree(const Eigen::Vector3d& foot, double height) {
  constexpr int kTrunkSides = 6;
  constexpr int kBoughs = 14;
  const double radius = Uniform(0.015, 0.03) * height;
  const auto rim = [&](int side) -> Eigen::Vector3d {
    return Heading(foot, 2 * std::numbers::pi * side / kTrunkSides) * Eigen::Vector3d(radius, 0, 0);
  };
  for (int side = 0; side < kTrunkSides; ++side) {
    Add({rim(side),
         rim(side + 1) - rim(side),
         {0, -0.8 * height, 0},
         kBark,
         0.015,
         static_cast<float>(Uniform(0.6, 1.2))});
  }
  for (int bough = 0; bough < kBoughs; ++bough) {
    const Eigen::Vector3d offset{Uniform(-0.13, 0.13), -Uniform(0.6, 1), Uniform(-0.13, 0.13)};
    const Eigen::Vector3d turn{Uniform(-2, 2), Uniform(-2, 2), Uniform(-2, 2)};
    const Eigen::Matrix3d sides = RotationFromVector(turn) * (0.16 * height);
    Add({foot + offset * height - (sides.col(0) + sides.col(1)) / 2, sides.col(0), sides.col(1),
         kLeaves, 0.015, static_cast<float>(Uniform(0.5, 1.2))});
  }
}

Surface Look(int texture, double texel_m, double brightness) {
  const Eigen::Vector3d none = Eigen::Vector3d::Zero();
  return {none, none, none, texture, texel_m, static_cast<float>(brightness)};
}

Eigen::Isometry3d Heading(const Eigen::Vector3d& position, double yaw, double pitch, double roll) {
  return MakePose(RotationFromVector({0, yaw, 0}) * RotationFromVector({pitch, 0, 0}) *
                      RotationFromVector({0, 0, roll}),
                  position);
}

Eigen::Isometry3d OnVehicle(const Eigen::Isometry3d& base, double phase) {
  return base * Heading({0, -kVehicleCameraHeightM, 0}, 0, 0.004 * std::sin(5 * phase),
                        0.005 * std::sin(3 * phase));
}

}  // namespace flowslam
