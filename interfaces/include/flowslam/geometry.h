// The conventions of all flowslam code.
//
// Axes        A camera looks along +z, with +x to the right and +y down. The world frame is the
//             first camera's.
// Pixels      (0, 0) is the centre of the top-left pixel. Images are free of lens distortion.
// Transforms  point_in_target = target_from_source * point_in_source.
// Epipolar    x2' F x1 = 0, for homogeneous pixels x1 in the first image and x2 in the second.
// Covariance  Of a motion between two cameras, for a step and a loop alike: that of e in
//               true_second_from_first = PoseFromMotion(e) * second_from_first,
//             where e is a translation and then a rotation vector in radians, both in the second
//             camera's frame. Information is the inverse of covariance.
// Quaternions Hamilton's. Files hold x y z w, except EuRoC's, which hold w x y z.
#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <numbers>

namespace flowslam {

inline constexpr double kDegreesPerRadian = 180 / std::numbers::pi;

using Vector6d = Eigen::Matrix<double, 6, 1>;
using Matrix6d = Eigen::Matrix<double, 6, 6>;

/// A pinhole camera, in pixels.
struct Camera {
  int width = 0;
  int height = 0;
  double fx = 0;
  double fy = 0;
  double cx = 0;
  double cy = 0;
  /// About how much radial distortion was taken out of the images, as OpenCV's k1. If the centre is
  /// wrong, that was done round the wrong point, which only a Refiner of the lens needs to know.
  double removed_k1 = 0;
  /// Whether nobody has calibrated the lens, as when it is from EXIF or a field of view.
  bool is_guess = false;
  /// Whether the user wants it left as it is, even by a Refiner that could do better.
  bool is_held = false;

  /// The point at depth 1 that `pixel` sees.
  Eigen::Vector3d Ray(const Eigen::Vector2d& pixel) const {
    return {(pixel.x() - cx) / fx, (pixel.y() - cy) / fy, 1};
  }
  Eigen::Vector2d Project(const Eigen::Vector3d& point) const {
    return {fx * point.x() / point.z() + cx, fy * point.y() / point.z() + cy};
  }
  Eigen::Matrix3d Matrix() const;

  bool SeesSameRays(const Camera& other) const {
    return width == other.width && height == other.height && fx == other.fx && fy == other.fy &&
           cx == other.cx && cy == other.cy;
  }
  /// Compares the lenses, and not how sure they are.
  bool operator==(const Camera& other) const {
    return SeesSameRays(other) && removed_k1 == other.removed_k1;
  }
};

/// point_in_target = rigid * (scale * point_in_source).
struct Similarity {
  Eigen::Isometry3d rigid = Eigen::Isometry3d::Identity();
  double scale = 1;

  Eigen::Vector3d operator*(const Eigen::Vector3d& point) const { return rigid * (scale * point); }
  Similarity operator*(const Similarity& other) const;
  Similarity Inverse() const;
};

/// The matrix for which Skew(a) * b = a x b.
Eigen::Matrix3d Skew(const Eigen::Vector3d& vector);

Eigen::Matrix3d RotationFromVector(const Eigen::Vector3d& rotation_vector);
Eigen::Vector3d VectorFromRotation(const Eigen::Matrix3d& rotation);

/// The J for which Exp(v + d) = Exp(v) Exp(J d), to first order in d.
Eigen::Matrix3d RightJacobian(const Eigen::Vector3d& rotation_vector);

/// The rotation closest to `matrix` in the Frobenius norm.
Eigen::Matrix3d NearestRotation(const Eigen::Matrix3d& matrix);

Eigen::Isometry3d MakePose(const Eigen::Matrix3d& rotation, const Eigen::Vector3d& translation);

/// The pose of a small motion, ordered as in a covariance.
Eigen::Isometry3d PoseFromMotion(const Vector6d& motion);

/// The e for which truth = PoseFromMotion(e) * estimate.
Vector6d MotionError(const Eigen::Isometry3d& estimate, const Eigen::Isometry3d& truth);

Eigen::Isometry3d ScaleTranslation(Eigen::Isometry3d pose, double scale);

/// The pose `share` of the way from one to another that is near it.
Eigen::Isometry3d BlendPoses(const Eigen::Isometry3d& from, const Eigen::Isometry3d& to,
                             double share);

/// The covariance of a motion with these deviations on each axis, in length and in radians.
inline Matrix6d IsotropicCovariance(double sigma, double sigma_rad) {
  Vector6d sigmas;
  sigmas << Eigen::Vector3d::Constant(sigma), Eigen::Vector3d::Constant(sigma_rad);
  return sigmas.cwiseAbs2().asDiagonal();
}

/// The covariance of a pose whose translation is multiplied by `scale`.
Matrix6d ScaleCovariance(Matrix6d covariance, double scale);

/// Carries small motions from the source frame to the target frame.
Matrix6d Adjoint(const Eigen::Isometry3d& target_from_source);

/// How much a view changes: the turn, plus the angle that the baseline takes up as seen from a
/// scene at this inverse depth.
double ViewChangeRad(const Eigen::Isometry3d& second_from_first, double inverse_depth);
/// A view that has changed by less than this shows nothing new.
inline constexpr double kSameViewRad = 0.12;

Eigen::Matrix3d FundamentalFromPose(const Camera& camera,
                                    const Eigen::Isometry3d& second_from_first);

/// Weight that turns the algebraic residual x2' F x1 into the Mahalanobis distance of x2 from its
/// epipolar line F x1.
inline double MahalanobisWeight(const Eigen::Vector3d& line, const Eigen::Matrix2d& information) {
  const double a = line.x();
  const double b = line.y();
  const double spread =
      a * a * information(1, 1) + b * b * information(0, 0) - 2 * a * b * information(0, 1);
  return spread > 0 ? std::sqrt(information.determinant() / spread) : 0;
}

}  // namespace flowslam
