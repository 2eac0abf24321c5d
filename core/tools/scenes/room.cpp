#include <numbers>
#include "scenes/furniture.h"
#include "scenes/hand_held_path.h"

namespace flowslam {
namespace {

constexpr double kCeilingM = 2.7;

/// The walls, the floor and the ceiling, and all that stands between them.
void BuildRoom(SceneBuilder& builder, double width_m, double depth_m, Hazard hazard) {
  // The middle of the far wall is left free this far to each side, if the camera is to face it.
  constexpr double kFreeM = 2.2;
  const Surface paint =
      Look(builder.AddTexture([](cv::RNG& random) { return FractalNoise(random, 0.8, 175, 3); }),
           0.006, 1);
  const Surface tiles = Look(builder.AddTexture([](cv::RNG& /*random*/) { return Tile(); }),
                             builder.Uniform(0.45, 0.7) / Texture::kSide, 1);
  builder.AddFlat({-width_m / 2, 0, -depth_m / 2}, width_m, depth_m,
                  Look(SceneBuilder::kAsphalt, 0.006, 1));
  builder.AddFlat({-width_m / 2, -kCeilingM, -depth_m / 2}, width_m, depth_m,
                  Look(paint.texture, paint.texel_m, 1.2));
  Furnisher furnisher(builder);
  furnisher.AddDiningSet(Heading({0, 0, 0}, builder.Uniform(-0.3, 0.3)));
  for (int wall = 0; wall < 4; ++wall) {
    const double half_m = (wall % 2 == 0 ? width_m : depth_m) / 2;
    const Eigen::Isometry3d base =
        Heading({0, 0, 0}, wall * std::numbers::pi / 2) *
        Eigen::Translation3d(0, 0, (wall % 2 == 0 ? depth_m : width_m) / 2);
    const Surface& look = wall == 0 && hazard == Hazard::kOnlyEdges ? tiles : paint;
    builder.Add({base * Eigen::Vector3d(-half_m, 0, 0),
                 2 * half_m * base.linear().col(0),
                 {0, -kCeilingM, 0},
                 look.texture,
                 look.texel_m,
                 wall % 2 == 0 ? 1.0F : 0.88F});
    if (wall == 0 && (hazard == Hazard::kBareWall || hazard == Hazard::kOnlyEdges)) {
      furnisher.LineWall(base, -half_m, -kFreeM);
      furnisher.LineWall(base, kFreeM, half_m);
    } else {
      furnisher.LineWall(base, -half_m, half_m);
    }
  }
}

/// A hand comes in from the side, stays for about a second in the middle of the walk, and goes.
double CoveredShare(double time_s, double stay_s) {
  constexpr double kSlideS = 0.2;
  const double from_middle_s = std::abs(time_s - HandHeldPath::kSeconds / 2);
  return std::clamp(1 + (stay_s / 2 - from_middle_s) / kSlideS, 0.0, 1.0);
}

}  // namespace

Scene MakeRoom(int variation) {
  const Hazard hazard = HazardOf(variation);
  const double fps = hazard == Hazard::kEveryFifth ? 6 : hazard == Hazard::kEveryTenth ? 3 : 30;
  // The other scenes take the seeds below this.
  constexpr int kFirstSeed = 10'000;
  SceneBuilder builder({640, 480, 500, 500, 319.5, 239.5}, fps, kFirstSeed + variation);
  const double width_m = builder.Uniform(7.5, 8.5);
  const double depth_m = builder.Uniform(5.6, 6.4);
  BuildRoom(builder, width_m, depth_m, hazard);

  Scene& scene = builder.scene;
  scene.baseline_m = 0.11;
  scene.remark = kHazardNames.at(static_cast<std::size_t>(hazard));
  scene.sensor = {.exposure = builder.Uniform(0.008, 0.016) * fps,
                  .readout = builder.Uniform(0.01, 0.025) * fps,
                  .dark_variance = 1,
                  .variance_per_grey = static_cast<float>(builder.Uniform(0.01, 0.04)),
                  .seed = variation};
  scene.path = [fps, path = HandHeldPath(builder, width_m, depth_m, hazard)](double frame) {
    return path(frame / fps);
  };
  for (int frame = 0; frame < HandHeldPath::kSeconds * fps; ++frame)
    scene.world_from_camera.push_back(scene.path(frame));
  if (hazard == Hazard::kCoveredLens) {
    scene.covered_share = [fps, stay_s = builder.Uniform(0.6, 1.2)](int frame) {
      return CoveredShare(frame / fps, stay_s);
    };
  }
  return std::move(scene);
}

}  // namespace flowslam
