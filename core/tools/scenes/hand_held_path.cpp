#include "scenes/hand_held_path.h"
#include <numbers>

namespace flowslam {
namespace {

constexpr double kFullTurn = 2 * std::numbers::pi;
constexpr double kFromWallsM = 1.5;

/// max(time, 0), with its corner rounded from -ease to ease.
double SoftRamp(double time, double ease) {
  return std::abs(time) < ease ? (time + ease) * (time + ease) / (4 * ease) : std::max(time, 0.0);
}

}  // namespace

HandHeldPath::HandHeldPath(SceneBuilder& random, double width_m, double depth_m, Hazard hazard)
    : radii_m_(width_m / 2 - kFromWallsM, depth_m / 2 - kFromWallsM),
      height_m_(random.Uniform(1.3, 1.5)),
      side_(random.Uniform(0, 1) < 0.5 ? 1 : -1) {
  for (double& phase : phases_.reshaped()) phase = random.Uniform(0, kFullTurn);
  const auto walking = [&](double time_s, double lap) {
    return Waypoint{time_s, lap, random.Uniform(0.9, 1.6), random.Uniform(-0.35, -0.1)};
  };
  const Waypoint start = walking(0, -1.6);
  const Waypoint before = walking(3.2, -0.75);
  const Waypoint after = walking(8.8, 0.75);
  const Waypoint end = walking(kSeconds, 1.6);
  const double look = before.look;
  const double pitch = before.pitch;
  // Both pans turn further than the field of view.
  const double turn = random.Uniform(1.6, 2);
  switch (hazard) {
    case Hazard::kBareWall:
    case Hazard::kOnlyEdges:
      waypoints_ = {start, before, {5.1, -0.2, -0.1, 0, 0.5}, {6.9, 0.2, 0.15, 0, 0.5}, after, end};
      break;
    case Hazard::kPanOnTheSpot:
      waypoints_ = {start,
                    {4, 0, look, pitch},
                    {4.6, 0, look, pitch},
                    {7.4, 0, look + turn, pitch},
                    {8, 0, look + turn, pitch},
                    {kSeconds, end.lap, look + turn - 0.5, end.pitch}};
      break;
    case Hazard::kWhipPan:
      waypoints_ = {start,
                    {5.85, -0.04, look, pitch, 0, 0.08},
                    {6.15, 0.04, look + turn, pitch, 0, 0.08},
                    {kSeconds, end.lap, look + turn - 0.5, end.pitch}};
      break;
    default:
      waypoints_ = {start, before, after, end};
  }
}

double HandHeldPath::At(double time_s, double Waypoint::*value) const {
  double sum = waypoints_[0].*value;
  double rate_before = 0;
  for (std::size_t i = 0; i + 1 < waypoints_.size(); ++i) {
    const Waypoint& from = waypoints_[i];
    const Waypoint& to = waypoints_[i + 1];
    const double rate = (to.*value - from.*value) / (to.time_s - from.time_s);
    sum += (rate - rate_before) * SoftRamp(time_s - from.time_s, from.ease_s);
    rate_before = rate;
  }
  return sum;
}

/// In radians of yaw, pitch and roll: the sway of an arm, of a wrist, and a hand's own tremor.
Eigen::Array3d HandHeldPath::Tremor(double time_s) const {
  constexpr std::array kHertz{0.7, 1.9, 6.0};
  constexpr std::array kRadians{0.01, 0.004, 0.001};
  Eigen::Array3d sum = Eigen::Array3d::Zero();
  for (int i = 0; i < 3; ++i)
    sum += kRadians[i] * (kFullTurn * kHertz[i] * time_s + phases_.col(i)).sin();
  return sum;
}

Eigen::Isometry3d HandHeldPath::operator()(double time_s) const {
  constexpr double kStepM = 0.5;
  constexpr double kBobM = 0.012;
  const double lap = At(time_s, &Waypoint::lap);
  const double bob_m = kBobM * std::sin(kFullTurn * lap * radii_m_.mean() / kStepM);
  const Eigen::Array3d tremor = Tremor(time_s);
  return Heading({side_ * radii_m_.x() * std::sin(lap), bob_m - height_m_,
                  radii_m_.y() * std::cos(lap) + At(time_s, &Waypoint::nearer_m)},
                 side_ * (lap + At(time_s, &Waypoint::look)) + tremor.x(),
                 At(time_s, &Waypoint::pitch) + tremor.y(), tremor.z());
}

}  // namespace flowslam
