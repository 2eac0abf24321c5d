// Poses from the fields of a row. Each function throws InputError if they are none.
#pragma once

#include <array>
#include <span>

#include "flowslam/geometry.h"
#include "flowslam/text.h"

namespace flowslam {

/// The columns of a quaternion's x, y, z and w.
using QuaternionColumns = std::array<std::size_t, 4>;

bool IsRotation(const Eigen::Matrix3d& matrix);

Eigen::Isometry3d CheckedPose(const Eigen::Matrix3d& rotation, const Eigen::Vector3d& position,
                              const std::string& where);

/// From the first 12 values, which are a 3x4 matrix row by row.
Eigen::Isometry3d PoseFromMatrix(std::span<const double> values, const std::string& where);

/// Zero if the quaternion is not of unit length.
Eigen::Matrix3d RotationAt(const TextRow& row, const QuaternionColumns& columns);

/// A translation and a quaternion in x y z w order, from seven fields of a row.
Eigen::Isometry3d PoseAt(const TextRow& row, std::size_t column);

/// Takes a vehicle's x forward, y right and z down to a camera's x right, y down and z forward.
Eigen::Matrix3d CameraFromForwardRightDown();

}  // namespace flowslam
