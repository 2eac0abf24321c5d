// The error of a preintegrated step between two nodes of a pose graph, and its derivatives.
#pragma once

#include "flowslam/imu.h"
#include "flowslam/toolkit/pose_graph/edge_error.h"

namespace flowslam::motion {

using Vector9d = Eigen::Matrix<double, 9, 1>;

/// A change of what all steps share. Each constant is where its part starts.
struct Shared {
  static constexpr int kMounting = 0;  ///< A rotation vector in the IMU's frame.
  static constexpr int kLeverArm = 3;
  static constexpr int kTimeOffset = 6;
  static constexpr int kUp = 7;  ///< A rotation vector in the world.
  /// Added to the unit's length, and not to its logarithm. The error is then linear in it, so any
  /// start will do.
  static constexpr int kUnit = 10;
  static constexpr int kSize = 11;
  using Vector = Eigen::Matrix<double, kSize, 1>;
};

ImuEstimate Changed(ImuEstimate start, const Shared::Vector& change);
/// The change is of the velocity, of the gyroscope's bias and of the accelerometer's.
InertialState Changed(InertialState start, const Vector9d& change);

/// The pose of the IMU on a camera, in metres.
Eigen::Isometry3d WorldFromImu(const Eigen::Isometry3d& world_from_camera, const ImuEstimate& imu);

/// What the poses and the states say of the step's rotation, velocity and position, less what was
/// measured.
struct InertialError {
  InertialError(const Preintegration& step, const std::array<pose_graph::MovedNode, 2>& nodes,
                const std::array<InertialState, 2>& states, const ImuEstimate& start,
                const Shared::Vector& change);

  Vector9d error;
  std::array<Eigen::Matrix<double, 9, 7>, 2> by_node;
  std::array<Eigen::Matrix<double, 9, 9>, 2> by_state;
  Eigen::Matrix<double, 9, Shared::kSize> by_shared;
};

}  // namespace flowslam::motion
