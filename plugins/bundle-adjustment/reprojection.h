// The error of one sighting, and its derivatives.
#pragma once

#include "bundle.h"

namespace flowslam::bundle_adjustment {

/// A change of the lens: of the focal length's logarithm, of cx and cy, of k1 and k2, of the
/// readout time, and of k3.
inline constexpr int kLensSize = 7;
inline constexpr int kReadoutPart = 5;
/// The parts of a view's small motion, without and with its zoom, which comes last.
inline constexpr int kPoseSize = 6;
inline constexpr int kZoomingPoseSize = 7;
using LensChange = Eigen::Matrix<double, kLensSize, 1>;
/// The prior's deviation of a calibrated focal length, as a share of it. A wider one means a guess.
inline constexpr double kCalibratedFocalSigma = 0.02;
using ByLens = Eigen::Matrix<double, 2, kLensSize>;

/// Distortion that was taken out round the wrong centre leaves a tangential one, to first order
/// p = -k1 (the centre's error in focal lengths).
inline LensEstimate ChangedLens(const Camera& camera, const LensChange& change) {
  const double zoom = std::exp(change[0]);
  return {.camera = {camera.width, camera.height, camera.fx * zoom, camera.fy * zoom,
                     camera.cx + change[1], camera.cy + change[2], camera.removed_k1},
          .radial = {change[3], change[4]},
          .readout = change[kReadoutPart],
          .tangential = {-camera.removed_k1 * change[2] / (camera.fy * zoom),
                         -camera.removed_k1 * change[1] / (camera.fx * zoom)},
          .k3 = change[6]};
}

/// The pixel that sees the ray (x, y, 1). A rolling shutter's shift is small, so the Jacobians
/// leave out how it changes with the lens.
struct Projection {
  Projection(const LensEstimate& lens, const Eigen::Vector2d& ray,
             const Eigen::Vector2d& shutter_shift) {
    const Eigen::DiagonalMatrix<double, 2> focal(lens.camera.fx, lens.camera.fy);
    const double r2 = ray.squaredNorm();
    const double distortion = lens.Distortion(r2);
    const Eigen::Vector2d straight = focal * ray;
    pixel = distortion * straight + Eigen::Vector2d(lens.camera.cx, lens.camera.cy) +
            lens.readout * shutter_shift + focal * lens.TangentialShift(ray);
    // The tangential shift is too small to matter in the derivative by the ray.
    by_ray = distortion * Eigen::Matrix2d(focal) +
             2 * lens.DistortionSlope(r2) * straight * ray.transpose();
    const Eigen::Matrix2d by_centre =
        (1 - lens.camera.removed_k1 * r2) * Eigen::Matrix2d::Identity() -
        2 * lens.camera.removed_k1 * straight * (focal.inverse() * ray).transpose();
    by_lens << distortion * straight, by_centre, r2 * straight, r2 * r2 * straight, shutter_shift,
        r2 * r2 * r2 * straight;
  }

  Eigen::Vector2d pixel;
  Eigen::Matrix2d by_ray;
  ByLens by_lens;
};

/// The ray of a host's pixel.
struct HostRay {
  HostRay(const LensEstimate& lens, const Eigen::Vector2d& pixel,
          const Eigen::Vector3d& turn_per_frame)
      : row_time(lens.RowTime(pixel.y())) {
    const Eigen::Vector2d shutter_shift = lens.ShutterShift(pixel, turn_per_frame);
    ray = lens.Ray(pixel - lens.readout * shutter_shift);
    // The pixel stays, so the ray must undo what a change of the lens does to it.
    const Projection projection(lens, ray.head<2>(), shutter_shift);
    by_lens = -projection.by_ray.inverse() * projection.by_lens;
  }

  Eigen::Vector3d ray;
  double row_time;
  ByLens by_lens;  ///< Of its x and y.
};

/// error = U (project(R ray + inverse_depth t) - pixel), whose square is a Mahalanobis distance.
class Reprojection {
 public:
  /// The derivatives by a small motion of the view, as in a covariance, and then by the lens.
  using Jacobian = Eigen::Matrix<double, 2, kPoseSize + kLensSize>;

  /// `point` is R ray + inverse_depth t, and must be in front of the view.
  Reprojection(const LensEstimate& lens, const Eigen::Vector3d& point, const Sighting& sighting,
               const Eigen::Vector3d& turn_per_frame)
      : point_(point),
        projection_(lens, point.hnormalized(),
                    lens.ShutterShift(sighting.pixel.cast<double>(), turn_per_frame)) {
    whitener_ << sighting.whitener[0], sighting.whitener[1], 0, sighting.whitener[2];
    Eigen::Matrix<double, 2, 3> ray_by_point;
    ray_by_point << Eigen::Matrix2d::Identity(), -point.hnormalized();
    by_point_ = whitener_ * projection_.by_ray * ray_by_point / point.z();
    error_ = whitener_ * (projection_.pixel - sighting.pixel.cast<double>());
  }

  const Eigen::Vector2d& Error() const { return error_; }

  /// The derivative along a shift of `point`. Along t, it is that by the inverse depth.
  Eigen::Vector2d Along(const Eigen::Vector3d& shift) const { return by_point_ * shift; }

  /// By the logarithm of the view's own focal length, with the host's held.
  Eigen::Vector2d ByZoom() const { return whitener_ * projection_.by_lens.col(0); }

  Jacobian ByPoseAndLens(const Eigen::Isometry3d& view_from_host, const HostRay& host,
                         double inverse_depth) const {
    Jacobian jacobian;
    jacobian.leftCols<3>() = inverse_depth * by_point_;
    for (const int row : {0, 1}) {
      jacobian.block<1, 3>(row, 3) = point_.cross(by_point_.row(row).transpose());
    }
    jacobian.rightCols<kLensSize>() =
        whitener_ * projection_.by_lens +
        by_point_ * view_from_host.linear().leftCols<2>() * host.by_lens;
    return jacobian;
  }

 private:
  Eigen::Vector3d point_;
  Projection projection_;
  Eigen::Matrix2d whitener_;
  Eigen::Matrix<double, 2, 3> by_point_;
  Eigen::Vector2d error_;
};

}  // namespace flowslam::bundle_adjustment
