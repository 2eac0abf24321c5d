#pragma once

#include <functional>

#include "flowslam/trajectory.h"

namespace flowslam::testing {

/// A camera's pose on a path that turns about all its axes, and goes forward at about 10 m/s.
Eigen::Isometry3d WindingPose(double time_s);

/// The text of `count` rows, one each `step_s` from `start_s` on.
std::string WindingRows(int count, double start_s, double step_s,
                        const std::function<std::string(double, const Eigen::Isometry3d&)>& row);

/// "x,y,z,qw,qx,qy,qz"
std::string ScalarFirstRow(const Eigen::Isometry3d& pose);

}  // namespace flowslam::testing
