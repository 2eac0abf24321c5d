#include "scenes/scene_builder.h"

namespace flowslam {
namespace {

/// The drone's state when a manoeuvre ends.
struct Waypoint {
  int frame;
  double x, height, z, yaw;
};

// The flight is as long as the paper's, and like it ends near its start.
constexpr std::array<Waypoint, 10> kFlight{{
    {0, 0, 2, 0, 0},
    {110, 2, 4.5, 20, 0.15},
    {135, 2, 4.5, 20, 0.15},  // Hovers.
    {200, 6, 2.5, 30, 0.45},
    {245, 6, 2.5, 30, 1.9},  // Yaws on the spot, by more than the field of view.
    {330, 20, 6, 24, 2.4},
    {350, 20, 6, 24, 2.4},  // Hovers.
    {380, 20, 6, 24, 3.4},  // Yaws on the spot.
    {480, 13, 3, 6, 3.9},
    {562, 2, 2, 0, 4.3},
}};

Eigen::Isometry3d DroneAt(int frame) {
  const auto* const to = std::find_if(kFlight.begin() + 1, kFlight.end(),
                                      [&](const Waypoint& point) { return point.frame >= frame; });
  const Waypoint& from = to[-1];
  const double part = static_cast<double>(frame - from.frame) / (to->frame - from.frame);
  const auto eased = [&](double Waypoint::*value) {
    return std::lerp(from.*value, to->*value, part * part * (3 - 2 * part));
  };
  return Heading({eased(&Waypoint::x), -eased(&Waypoint::height), eased(&Waypoint::z)},
                 eased(&Waypoint::yaw), -0.15 + 0.01 * std::sin(frame / 7.0),
                 0.015 * std::sin(frame / 11.0));
}

}  // namespace

Scene MakeForest(int variation) {
  constexpr int kTrees = 420;
  constexpr double kClearanceM = 3;
  SceneBuilder builder({640, 480, 420, 420, 319.5, 239.5}, 15, 3 * variation);
  std::vector<Eigen::Isometry3d>& path = builder.scene.world_from_camera;
  for (int frame = 0; frame <= kFlight.back().frame; ++frame) path.push_back(DroneAt(frame));
  builder.AddFlat({-500, 0, -500}, 1000, 1000, Look(SceneBuilder::kLeaves, 0.02, 1));
  for (int tree = 0; tree < kTrees; ++tree) {
    const Eigen::Vector3d foot{builder.Uniform(-45, 65), 0, builder.Uniform(-40, 70)};
    const auto too_near = [&](const Eigen::Isometry3d& pose) {
      return std::hypot(pose.translation().x() - foot.x(), pose.translation().z() - foot.z()) <
             kClearanceM;
    };
    if (std::none_of(path.begin(), path.end(), too_near)) {
      builder.AddTree(foot, builder.Uniform(7, 14));
    }
  }
  return std::move(builder.scene);
}

}  // namespace flowslam
