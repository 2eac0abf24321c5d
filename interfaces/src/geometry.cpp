#include "flowslam/geometry.h"

#include <Eigen/SVD>

namespace flowslam {

Eigen::Matrix3d Camera::Matrix() const {
  Eigen::Matrix3d matrix;
  matrix << fx, 0, cx, 0, fy, cy, 0, 0, 1;
  return matrix;
}

Similarity Similarity::operator*(const Similarity& other) const {
  return {rigid * ScaleTranslation(other.rigid, scale), scale * other.scale};
}

Similarity Similarity::Inverse() const {
  return {ScaleTranslation(rigid.inverse(), 1 / scale), 1 / scale};
}

Eigen::Matrix3d Skew(const Eigen::Vector3d& vector) {
  Eigen::Matrix3d skew;
  skew << 0, -vector.z(), vector.y(), vector.z(), 0, -vector.x(), -vector.y(), vector.x(), 0;
  return skew;
}

Eigen::Matrix3d RotationFromVector(const Eigen::Vector3d& rotation_vector) {
  return Eigen::AngleAxisd(rotation_vector.norm(), rotation_vector.normalized()).matrix();
}

Eigen::Vector3d VectorFromRotation(const Eigen::Matrix3d& rotation) {
  const Eigen::AngleAxisd angle_axis(rotation);
  return angle_axis.angle() * angle_axis.axis();
}

Eigen::Matrix3d RightJacobian(const Eigen::Vector3d& rotation_vector) {
  const double angle = std::max(rotation_vector.norm(), 1e-4);
  const Eigen::Matrix3d skew = Skew(rotation_vector);
  return Eigen::Matrix3d::Identity() - (1 - std::cos(angle)) / (angle * angle) * skew +
         (angle - std::sin(angle)) / (angle * angle * angle) * skew * skew;
}

Eigen::Matrix3d NearestRotation(const Eigen::Matrix3d& matrix) {
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(matrix, Eigen::ComputeFullU | Eigen::ComputeFullV);
  Eigen::Matrix3d u = svd.matrixU();
  if (u.determinant() * svd.matrixV().determinant() < 0) u.col(2) *= -1;
  return u * svd.matrixV().transpose();
}

Eigen::Isometry3d MakePose(const Eigen::Matrix3d& rotation, const Eigen::Vector3d& translation) {
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  pose.linear() = rotation;
  pose.translation() = translation;
  return pose;
}

Eigen::Isometry3d PoseFromMotion(const Vector6d& motion) {
  return MakePose(RotationFromVector(motion.tail<3>()), motion.head<3>());
}

Vector6d MotionError(const Eigen::Isometry3d& estimate, const Eigen::Isometry3d& truth) {
  const Eigen::Isometry3d gap = truth * estimate.inverse();
  Vector6d error;
  error << gap.translation(), VectorFromRotation(gap.linear());
  return error;
}

Eigen::Isometry3d ScaleTranslation(Eigen::Isometry3d pose, double scale) {
  pose.translation() *= scale;
  return pose;
}

Matrix6d ScaleCovariance(Matrix6d covariance, double scale) {
  covariance.topRows<3>() *= scale;
  covariance.leftCols<3>() *= scale;
  return covariance;
}

Matrix6d Adjoint(const Eigen::Isometry3d& target_from_source) {
  const Eigen::Matrix3d rotation = target_from_source.linear();
  Matrix6d adjoint;
  adjoint << rotation, Skew(target_from_source.translation()) * rotation, Eigen::Matrix3d::Zero(),
      rotation;
  return adjoint;
}

double ViewChangeRad(const Eigen::Isometry3d& second_from_first, double inverse_depth) {
  return VectorFromRotation(second_from_first.linear()).norm() +
         second_from_first.translation().norm() * inverse_depth;
}

Eigen::Matrix3d FundamentalFromPose(const Camera& camera,
                                    const Eigen::Isometry3d& second_from_first) {
  const Eigen::Matrix3d ray_from_pixel = camera.Matrix().inverse();
  return ray_from_pixel.transpose() * Skew(second_from_first.translation()) *
         second_from_first.linear() * ray_from_pixel;
}

Eigen::Isometry3d BlendPoses(const Eigen::Isometry3d& from, const Eigen::Isometry3d& to,
                             double share) {
  const Eigen::Matrix4d blend = (1 - share) * from.matrix() + share * to.matrix();
  return MakePose(NearestRotation(blend.topLeftCorner<3, 3>()), blend.topRightCorner<3, 1>());
}

}  // namespace flowslam
