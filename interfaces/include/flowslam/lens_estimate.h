#pragma once

#include <array>

#include "flowslam/geometry.h"

namespace flowslam {

/// How a camera moved over one frame, in its own axes. A rolling shutter shows it.
struct MotionPerFrame {
  Eigen::Vector3d turn = Eigen::Vector3d::Zero();  ///< The rotation vector of second_from_first.
  Eigen::Vector3d travel = Eigen::Vector3d::Zero();
};

/// The lens that the frames turn out to have, although they were taken to be undistorted. The ray
/// (v, 1) is seen at camera.Project((d v + t, 1)), where d = 1 + k1 r^2 + k2 r^4 + k3 r^6,
/// r^2 = v.v, t = r^2 p + 2 (v.p) v and p = (p2, p1). This is OpenCV's model.
struct LensEstimate {
  /// How well one quantity is known, in its own unit.
  struct Certainty {
    double sigma = 0;
    /// 1 - sigma / (the prior's sigma): near 1 if the motion determined it, and near 0 if the
    /// prior did. 0 if it was held fixed.
    double determined = 0;
  };

  Camera camera;
  std::array<double, 2> radial{};  ///< k1 and k2.

  /// The time that a rolling shutter takes from the top row to the bottom one, in frames.
  double readout = 0;

  Certainty focal;  ///< Of fx, in pixels. fy keeps its ratio to it.
  std::array<Certainty, 2> centre;
  std::array<Certainty, 2> distortion;
  Certainty shutter;

  std::array<double, 2> tangential{};  ///< p1 and p2.
  double k3 = 0;
  Certainty k3_certainty;

  /// The same lens with its focal length multiplied by `zoom`.
  LensEstimate Zoomed(double zoom) const {
    LensEstimate zoomed = *this;
    zoomed.camera.fx *= zoom;
    zoomed.camera.fy *= zoom;
    return zoomed;
  }

  /// The shift t.
  Eigen::Vector2d TangentialShift(const Eigen::Vector2d& ray) const {
    const Eigen::Vector2d p(tangential[1], tangential[0]);
    return ray.squaredNorm() * p + 2 * ray.dot(p) * ray;
  }

  /// The factor d, for a squared radius.
  double Distortion(double r2) const { return 1 + r2 * (radial[0] + r2 * (radial[1] + r2 * k3)); }
  /// Its derivative by the squared radius.
  double DistortionSlope(double r2) const { return radial[0] + r2 * (2 * radial[1] + 3 * r2 * k3); }

  /// The point at depth 1 that `pixel` sees.
  Eigen::Vector3d Ray(const Eigen::Vector2d& pixel) const;

  /// The pixel that sees a point in front of the camera.
  Eigen::Vector2d Project(const Eigen::Vector3d& point) const {
    const Eigen::Vector2d ray = point.hnormalized();
    return camera.Project(
        (Distortion(ray.squaredNorm()) * ray + TangentialShift(ray)).homogeneous());
  }

  /// When a rolling shutter takes a row, in readouts: from -1/2 at the top to 1/2 at the bottom. A
  /// frame's pose is that of its middle row.
  double RowTime(double y) const { return y / camera.height - 0.5; }

  /// How far a rolling shutter has moved a pixel while the camera turned, if its readout takes one
  /// frame.
  Eigen::Vector2d ShutterShift(const Eigen::Vector2d& pixel,
                               const Eigen::Vector3d& turn_per_frame) const {
    const Eigen::Vector3d ray = camera.Ray(pixel);
    const Eigen::Vector3d moved = turn_per_frame.cross(ray) * RowTime(pixel.y());
    return {camera.fx * (moved.x() - ray.x() * moved.z()),
            camera.fy * (moved.y() - ray.y() * moved.z())};
  }
};

}  // namespace flowslam
