#include "scenes/scene_builder.h"

namespace flowslam {

Scene MakeHighway(int variation) {
  constexpr int kFrames = 320;
  constexpr double kStepM = 2.7;
  constexpr int kLengthM = 1150;
  constexpr double kLaneM = 3.6;
  SceneBuilder builder(kRoadCamera, 10, 3 * variation - 1);
  builder.AddFlat({-800, 0.05, -100}, 1600, 2500, Look(SceneBuilder::kLeaves, 0.03, 0.8));
  builder.AddFlat({-15, 0, -100}, 22, 2500, Look(SceneBuilder::kAsphalt, 0.025, 1));
  const Surface paint = Look(SceneBuilder::kPlaster, 0.02, 1.4);
  const Surface steel = Look(SceneBuilder::kPlaster, 0.008, 1.1);
  for (const double x : {-6.2, 6.5}) {
    builder.AddBox(Heading({x, -0.45, kLengthM / 2.0}, 0), {0.1, 0.3, kLengthM + 40}, steel);
    for (int z = 0; z < kLengthM; z += 4) {
      builder.AddBox(Heading({x * 1.02, 0, 1.0 * z}, 0), {0.12, 0.7, 0.12},
                     Look(SceneBuilder::kBark, 0.01, 0.7));
    }
  }
  for (int z = 0; z < kLengthM; z += 12) {
    for (const double x : {-kLaneM / 2, kLaneM / 2}) {
      builder.AddFlat({x, -0.002, 1.0 * z}, 0.15, 4, paint);
    }
    for (const double side : {-1, 1}) {
      const double x = side * builder.Uniform(18, 70);
      builder.AddTree({x, 0.05, z + builder.Uniform(0, 12)}, builder.Uniform(8, 16));
    }
    if (z % 48 == 0) builder.AddBox(Heading({8, 0, 1.0 * z}, 0), {0.2, 9, 0.2}, steel);
  }
  for (int car = 0; car < 6; ++car) {
    builder.AddCar(Heading({-kLaneM, 0, 25 - 45.0 * car}, 0), {0, 0, kStepM + 0.45});
    builder.AddCar(Heading({kLaneM, 0, 20 + 40.0 * car}, 0), {0, 0, kStepM - 0.5});
    builder.AddCar(Heading({-11, 0, 100 + 270.0 * car}, 0), {0, 0, -kStepM});
  }
  for (int frame = 0; frame < kFrames; ++frame) {
    const double z = frame * kStepM;
    const Eigen::Isometry3d base = Heading({0.5 * std::sin(z / 50), 0, z}, 0.01 * std::cos(z / 50));
    builder.scene.world_from_camera.push_back(OnVehicle(base, z / 20));
  }
  return std::move(builder.scene);
}

}  // namespace flowslam
