#include "lenses/projection.h"

#include <opencv2/calib3d.hpp>

namespace flowslam {
namespace {

/// In focal lengths, with the radial terms alone.
double RadiusAtAngle(const Calibration& calibration, double angle) {
  std::vector<double> k = calibration.distortion;
  k.resize(8);
  if (calibration.lens == Lens::kEquidistant) {
    const double a2 = angle * angle;
    return angle * (1 + a2 * (k[0] + a2 * (k[1] + a2 * (k[2] + a2 * k[3]))));
  }
  const double r2 = std::pow(std::tan(angle), 2);
  return std::tan(angle) * (1 + r2 * (k[0] + r2 * (k[1] + r2 * k[4]))) /
         (1 + r2 * (k[5] + r2 * (k[6] + r2 * k[7])));
}

}  // namespace

std::vector<Eigen::Vector2d> StoredPixels(const Calibration& calibration,
                                          std::span<const Eigen::Vector3d> rays) {
  std::vector<cv::Point3d> points;
  for (const Eigen::Vector3d& ray : rays) points.emplace_back(ray.x(), ray.y(), ray.z());
  const cv::Vec3d none(0, 0, 0);
  std::vector<cv::Point2d> seen;
  if (calibration.lens == Lens::kEquidistant) {
    cv::fisheye::projectPoints(points, seen, none, none, cv::Matx33d::eye(),
                               calibration.distortion);
  } else {
    cv::projectPoints(points, none, none, cv::Matx33d::eye(), calibration.distortion, seen);
  }
  std::vector<Eigen::Vector2d> pixels;
  pixels.reserve(seen.size());
  for (const cv::Point2d& place : seen)
    pixels.push_back(calibration.camera.Project({place.x, place.y, 1}));
  return pixels;
}

Eigen::Vector2d StoredPixel(const Calibration& calibration, const Eigen::Vector3d& ray) {
  return StoredPixels(calibration, {&ray, 1})[0];
}

double AngleAtRadius(const Calibration& calibration, double radius) {
  constexpr double kStepRad = 1e-3;
  double inner = 0;
  int steps = 0;
  for (; steps * kStepRad < std::numbers::pi; ++steps) {
    const double outer = RadiusAtAngle(calibration, (steps + 1) * kStepRad);
    if (!(outer > inner)) break;
    if (outer >= radius) return (steps + (radius - inner) / (outer - inner)) * kStepRad;
    inner = outer;
  }
  return steps * kStepRad;
}

double TrueFieldOfViewDeg(const Calibration& calibration) {
  const Camera& camera = calibration.camera;
  return 2 * AngleAtRadius(calibration, camera.width / (2 * camera.fx)) * kDegreesPerRadian;
}

}  // namespace flowslam
