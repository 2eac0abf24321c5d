#pragma once

#include <string>

#include "flowslam/geometry.h"

namespace flowslam {

/// The top three rows of the matrix, as in KITTI's files.
std::string KittiRow(const Eigen::Isometry3d& pose);

/// "x y z qx qy qz qw", as in TUM's and g2o's files.
std::string QuaternionRow(const Eigen::Isometry3d& pose);

}  // namespace flowslam
