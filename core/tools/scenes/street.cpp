#include <numbers>

#include "scenes/scene_builder.h"

namespace flowslam {
namespace {

constexpr double kQuarterTurn = std::numbers::pi / 2;
constexpr std::array kStraightsM{90.0, 50.0, 90.0, 50.0};
constexpr double kCornerRadiusM = 14;
constexpr double kCornerM = kCornerRadiusM * kQuarterTurn;
constexpr double kLapM = 2 * (kStraightsM[0] + kStraightsM[1]) + 4 * kCornerM;

/// The middle of the lane, `distance_m` into a lap that turns right four times.
Eigen::Isometry3d StreetAt(double distance_m) {
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  for (const double straight_m : kStraightsM) {
    const double turn = std::clamp((distance_m - straight_m) / kCornerRadiusM, 0.0, kQuarterTurn);
    pose =
        pose * Heading({kCornerRadiusM * (1 - std::cos(turn)), 0,
                        std::clamp(distance_m, 0.0, straight_m) + kCornerRadiusM * std::sin(turn)},
                       turn);
    distance_m -= straight_m + kCornerM;
  }
  return pose;
}

/// The distance at each frame of a lap: about 1 m a frame, slowing to one stop.
std::vector<double> LapDistances() {
  constexpr double kStopAtM = 140;
  constexpr int kStopFrames = 15;
  std::vector<double> distances;
  bool stopped = false;
  double distance_m = 0;
  while (distance_m < kLapM - 0.5) {
    const bool stops = !stopped && distance_m > kStopAtM;
    distances.insert(distances.end(), stops ? kStopFrames : 1, distance_m);
    stopped |= stops;
    distance_m += std::clamp(0.3 * std::sqrt(std::abs(distance_m - kStopAtM)), 0.05,
                             1.05 + 0.15 * std::sin(distance_m / 17));
  }
  return distances;
}

void AddBuildings(SceneBuilder& builder, double side) {
  for (double distance_m = 0; distance_m < kLapM - 6;) {
    const Eigen::Vector3d size{8, builder.Uniform(6, 16), builder.Uniform(7, 13)};
    const double setback_m = builder.Uniform(11.5, 14);
    const int facade =
        SceneBuilder::kFirstFacade + static_cast<int>(builder.Uniform(0, SceneBuilder::kFacades));
    const double texel_m = builder.Uniform(0.022, 0.035);
    builder.AddBox(StreetAt(distance_m) * Eigen::Translation3d(side * setback_m, 0, 0), size,
                   Look(facade, texel_m, builder.Uniform(0.6, 1.2)));
    distance_m += size.z() + builder.Uniform(-0.5, 2);
  }
}

}  // namespace

Scene MakeStreet(int laps, int variation) {
  constexpr int kOverlapFrames = 40;
  SceneBuilder builder(kRoadCamera, 10, 3 * variation - 2);
  builder.AddFlat({-500, 0, -500}, 1000, 1000, Look(SceneBuilder::kAsphalt, 0.025, 1));
  for (const double side : {-1, 1}) AddBuildings(builder, side);
  for (int dash = 0; dash < kLapM / 6; ++dash) {
    const Eigen::Isometry3d lane = StreetAt(6 * dash);
    builder.Add({lane * Eigen::Vector3d(-2, -0.002, 0), lane.linear().col(0) * 0.14,
                 lane.linear().col(2) * 2.5, SceneBuilder::kPlaster, 0.02, 1.4F});
    const double chance = builder.Uniform(0, 1);
    if (chance < 0.3) {
      builder.AddCar(lane * Eigen::Translation3d(3.6, 0, 0), Eigen::Vector3d::Zero());
    }
    if (chance > 0.7) {
      builder.AddTree(lane * Eigen::Vector3d(chance > 0.85 ? 6 : -6, 0, 0), builder.Uniform(6, 9));
    }
  }
  const std::vector<double> distances = LapDistances();
  Scene& scene = builder.scene;
  scene.lap_frames = static_cast<int>(distances.size());
  for (int frame = 0; frame < laps * scene.lap_frames + kOverlapFrames; ++frame) {
    const double distance_m = distances[frame % scene.lap_frames];
    scene.world_from_camera.push_back(
        OnVehicle(StreetAt(distance_m), 32 * kQuarterTurn * distance_m / kLapM));
  }
  return std::move(scene);
}

}  // namespace flowslam
