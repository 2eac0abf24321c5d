#pragma once

#include "scenes/scene_builder.h"

namespace flowslam {

/// Half a lap of a room, by someone who holds a camera. The middle of the lap, where the hazard is
/// met, passes the middle of the far wall.
class HandHeldPath {
 public:
  static constexpr double kSeconds = 12;

  /// The room has its middle at the origin, and its far wall at z = depth_m / 2.
  HandHeldPath(SceneBuilder& random, double width_m, double depth_m, Hazard hazard);

  Eigen::Isometry3d operator()(double time_s) const;

 private:
  /// Each value changes at a steady rate from one of these to the next.
  struct Waypoint {
    double time_s;
    double lap;   ///< The angle round the room, from the far wall.
    double look;  ///< 0 faces the nearest wall, and a quarter turn faces ahead.
    double pitch;
    double nearer_m = 0;  ///< To the far wall.
    double ease_s = 0.4;  ///< The rates change from this long before to this long after.
  };

  double At(double time_s, double Waypoint::*value) const;
  Eigen::Array3d Tremor(double time_s) const;

  Eigen::Array2d radii_m_;
  double height_m_;
  double side_;  ///< 1 to walk clockwise, and -1 the other way.
  std::vector<Waypoint> waypoints_;
  Eigen::Array33d phases_;  ///< Of the tremor, by axis and by frequency.
};

}  // namespace flowslam
