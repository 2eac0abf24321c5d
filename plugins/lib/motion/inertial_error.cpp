#include "flowslam/toolkit/motion/inertial_error.h"

namespace flowslam::motion {

ImuEstimate Changed(ImuEstimate start, const Shared::Vector& change) {
  Eigen::Isometry3d& imu_from_camera = start.calibration.imu_from_camera;
  imu_from_camera.linear() =
      RotationFromVector(-change.segment<3>(Shared::kMounting)) * imu_from_camera.linear();
  imu_from_camera.translation() += change.segment<3>(Shared::kLeverArm);
  start.calibration.time_offset_s += change[Shared::kTimeOffset];
  start.up = RotationFromVector(change.segment<3>(Shared::kUp)) * start.up;
  start.unit_m.scale += change[Shared::kUnit];
  return start;
}

InertialState Changed(InertialState start, const Vector9d& change) {
  start.velocity += change.head<3>();
  start.gyroscope_bias += change.segment<3>(3);
  start.accelerometer_bias += change.tail<3>();
  return start;
}

Eigen::Isometry3d WorldFromImu(const Eigen::Isometry3d& world_from_camera, const ImuEstimate& imu) {
  return ScaleTranslation(world_from_camera, imu.unit_m.scale) *
         imu.calibration.imu_from_camera.inverse();
}

InertialError::InertialError(const Preintegration& step,
                             const std::array<pose_graph::MovedNode, 2>& nodes,
                             const std::array<InertialState, 2>& states, const ImuEstimate& start,
                             const Shared::Vector& change) {
  const ImuEstimate imu = Changed(start, change);
  const Eigen::Isometry3d first = WorldFromImu(nodes[0].pose.rigid, imu);
  const Eigen::Isometry3d second = WorldFromImu(nodes[1].pose.rigid, imu);
  const Eigen::Matrix3d to_first = first.linear().transpose();
  const Eigen::Matrix3d turn = to_first * second.linear();
  const double time = step.duration_s;
  const Eigen::Vector3d fall = -kGravityMps2 * imu.up * time;
  const Eigen::Vector3d velocity = to_first * (states[1].velocity - states[0].velocity - fall);
  const Eigen::Vector3d position = to_first * (second.translation() - first.translation() -
                                               (states[0].velocity + fall / 2) * time);

  Eigen::Matrix<double, 7, 1> assumed;
  assumed << states[0].gyroscope_bias, states[0].accelerometer_bias, imu.calibration.time_offset_s;
  const Vector9d correction = step.by_assumed * (assumed - step.assumed);
  const Eigen::Matrix3d gap =
      (step.rotation * RotationFromVector(correction.head<3>())).transpose() * turn;
  error << VectorFromRotation(gap), velocity - step.velocity - correction.segment<3>(3),
      position - step.position - correction.tail<3>();

  // By a small turn of the IMU in its own frame, at either end.
  const Eigen::Matrix3d by_gap = RightJacobian(error.head<3>()).inverse();
  const Eigen::Matrix3d lever = Skew(imu.calibration.imu_from_camera.translation());
  std::array<Eigen::Matrix<double, 9, 3>, 2> by_turn;
  by_turn[0] << -by_gap * turn.transpose(), Skew(velocity), Skew(position) - lever;
  by_turn[1] << by_gap, Eigen::Matrix3d::Zero(), turn * lever;
  for (const int end : {0, 1}) {
    const double sign = end == 0 ? -1 : 1;
    by_node[end].setZero();
    by_node[end].block<3, 3>(6, 0) = sign * imu.unit_m.scale * to_first;
    by_node[end].middleCols<3>(3) =
        by_turn[end] * (imu.calibration.imu_from_camera.linear() * nodes[end].turn_by_change);
    by_state[end].setZero();
    by_state[end].block<3, 3>(3, 0) = sign * to_first;
  }

  Eigen::Matrix<double, 9, 7> by_assumed = -step.by_assumed;
  by_assumed.topRows<3>() =
      by_gap * gap.transpose() * RightJacobian(correction.head<3>()) * by_assumed.topRows<3>();
  by_state[0].block<3, 3>(6, 0) = -time * to_first;
  by_state[0].rightCols<6>() = by_assumed.leftCols<6>();

  const Eigen::Matrix3d velocity_by_up =
      to_first * Skew(fall) * RightJacobian(-change.segment<3>(Shared::kUp));
  by_shared.setZero();
  by_shared.middleCols<3>(Shared::kMounting) =
      (by_turn[0] + by_turn[1]) * RightJacobian(change.segment<3>(Shared::kMounting));
  by_shared.block<3, 3>(6, Shared::kLeverArm) = Eigen::Matrix3d::Identity() - turn;
  by_shared.col(Shared::kTimeOffset) = by_assumed.col(6);
  by_shared.block<3, 3>(3, Shared::kUp) = velocity_by_up;
  by_shared.block<3, 3>(6, Shared::kUp) = velocity_by_up * time / 2;
  by_shared.block<3, 1>(6, Shared::kUnit) =
      to_first * (nodes[1].pose.rigid.translation() - nodes[0].pose.rigid.translation());
}

}  // namespace flowslam::motion
