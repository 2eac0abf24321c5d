#pragma once

#include "core/input/timestamp.h"
#include "flowslam/geometry.h"

namespace flowslam {

/// KITTI rows (12 values, or 13 with the frame first), TUM rows or EuRoC rows.
Trajectory ParseTrajectory(const std::vector<TextRow>& rows, const std::string& source);

/// A translation and a quaternion in x y z w order, from seven fields of a row.
Eigen::Isometry3d PoseAt(const TextRow& row, std::size_t column);

}  // namespace flowslam
