#include "trajectories/pose_fields.h"

#include "flowslam/error.h"

namespace flowslam {

bool IsRotation(const Eigen::Matrix3d& matrix) {
  return matrix.isUnitary(0.05) && matrix.determinant() > 0;
}

Eigen::Isometry3d CheckedPose(const Eigen::Matrix3d& rotation, const Eigen::Vector3d& position,
                              const std::string& where) {
  if (!(IsRotation(rotation) && position.norm() < 1e12)) {
    throw InputError(where +
                     ": not a pose, since its rotation is none or its position absurd; check the "
                     "order of the columns");
  }
  return MakePose(NearestRotation(rotation), position);
}

Eigen::Isometry3d PoseFromMatrix(std::span<const double> values, const std::string& where) {
  const Eigen::Matrix<double, 3, 4, Eigen::RowMajor> matrix(values.data());
  return CheckedPose(matrix.leftCols<3>(), matrix.col(3), where);
}

Eigen::Matrix3d RotationAt(const TextRow& row, const QuaternionColumns& columns) {
  const auto [x, y, z, w] = columns;
  const Eigen::Quaterniond rotation(row.Number(w), row.Number(x), row.Number(y), row.Number(z));
  const bool near_unit = std::abs(rotation.norm() - 1) < 0.05;
  return near_unit ? rotation.normalized().matrix() : Eigen::Matrix3d::Zero();
}

Eigen::Isometry3d PoseAt(const TextRow& row, std::size_t column) {
  return CheckedPose(RotationAt(row, {column + 3, column + 4, column + 5, column + 6}),
                     {row.Number(column), row.Number(column + 1), row.Number(column + 2)},
                     row.where);
}

Eigen::Matrix3d CameraFromForwardRightDown() {
  return (Eigen::Matrix3d() << 0, 1, 0, 0, 0, 1, 1, 0, 0).finished();
}

}  // namespace flowslam
