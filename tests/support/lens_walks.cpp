#include "tests/support/lens_walks.h"

#include <tbb/parallel_for.h>

#include <opencv2/imgproc.hpp>

#include "lenses/calibration.h"
#include "rendering/sensor.h"

namespace flowslam::testing {
namespace {

/// One side of a cube round the camera, rendered just large enough for the pixels that look there.
struct CubeFace {
  Eigen::Matrix3d camera_from_face;
  Camera camera = {};
  cv::Mat2f sources = {};
  cv::Mat1b seen = {};
};

std::vector<CubeFace> FacesFor(const cv::Mat3d& rays, double focal_px) {
  constexpr double kQuarter = std::numbers::pi / 2;
  constexpr int kMarginPx = 3;
  std::vector<CubeFace> faces;
  for (const Eigen::Vector3d& turn :
       {Eigen::Vector3d(0, 0, 0), {0, 1, 0}, {0, -1, 0}, {1, 0, 0}, {-1, 0, 0}, {0, 2, 0}}) {
    CubeFace face{RotationFromVector(kQuarter * turn),
                  {},
                  cv::Mat2f::zeros(rays.size()),
                  cv::Mat1b::zeros(rays.size())};
    Eigen::AlignedBox2d box;
    for (int i = 0; i < rays.size().area(); ++i) {
      const Eigen::Vector3d ray = face.camera_from_face.transpose() * Eigen::Vector3d(rays(i).val);
      if (ray.z() < ray.head<2>().cwiseAbs().maxCoeff() - 1e-9) continue;
      const Eigen::Vector2d place = focal_px * ray.hnormalized();
      box.extend(place);
      face.sources(i) = cv::Vec2d(place.x(), place.y());
      face.seen(i) = 255;
    }
    if (box.isEmpty()) continue;
    face.camera = {cvCeil(box.sizes().x()) + 2 * kMarginPx,
                   cvCeil(box.sizes().y()) + 2 * kMarginPx,
                   focal_px,
                   focal_px,
                   kMarginPx - box.min().x(),
                   kMarginPx - box.min().y()};
    face.sources += cv::Scalar(face.camera.cx, face.camera.cy);
    faces.push_back(face);
  }
  return faces;
}

Footage FootageAlong(const cv::Mat3d& rays, double focal_px, Scene scene, int count,
                     const PoseOfFrame& pose_at) {
  const Sensor sensor = std::exchange(scene.sensor, {.dark_variance = 0});
  scene.path = {};
  Footage footage(scene, 0, pose_at);
  for (int frame = 0; frame < count; ++frame) {
    footage.truth.push_back(pose_at(frame));
    footage.frames.emplace_back(rays.size());
  }
  for (const CubeFace& face : FacesFor(rays, focal_px)) {
    scene.camera = face.camera;
    const Footage side(scene, count, [&](int frame) {
      return pose_at(frame) * MakePose(face.camera_from_face, Eigen::Vector3d::Zero());
    });
    tbb::parallel_for(0, count, [&](int frame) {
      cv::Mat1b part;
      cv::remap(side.frames[frame], part, face.sources, {}, cv::INTER_CUBIC);
      part.copyTo(footage.frames[frame], face.seen);
    });
  }
  for (int frame = 0; frame < count; ++frame)
    footage.frames[frame] = WithNoise(cv::Mat1f(footage.frames[frame]), sensor, frame);
  return footage;
}

}  // namespace

Footage FootageOfSphere(const Scene& scene, cv::Size size, int count, const PoseOfFrame& pose_at) {
  const double px_per_rad = size.height / std::numbers::pi;
  cv::Mat3d rays(size);
  rays.forEach([&](cv::Vec3d& ray, const int* at) {
    const double down = (at[0] - (size.height - 1) / 2.0) / px_per_rad;
    const double right = (at[1] - (size.width - 1) / 2.0) / px_per_rad;
    ray = {std::cos(down) * std::sin(right), std::sin(down), std::cos(down) * std::cos(right)};
  });
  return FootageAlong(rays, px_per_rad, scene, count, pose_at);
}

Calibration LensOfView(Lens kind, double fov_deg, double k1, cv::Size size,
                       const Eigen::Vector2d& off_centre) {
  const double angle = fov_deg / kDegreesPerRadian / 2;
  const double plain = kind == Lens::kEquidistant ? angle : std::tan(angle);
  Calibration lens = PlainLens("", size.width / (2 * plain * (1 + k1 * plain * plain)), {size});
  lens.lens = kind;
  lens.distortion = {k1, 0, 0, 0};
  lens.camera.cx += off_centre.x();
  lens.camera.cy += off_centre.y();
  return lens;
}

Footage FootageThrough(const Calibration& lens, const Scene& scene, int count,
                       const PoseOfFrame& pose_at) {
  const Camera& camera = lens.camera;
  const double k1 = lens.distortion.at(0);
  cv::Mat3d rays(camera.height, camera.width);
  rays.forEach([&](cv::Vec3d& ray, const int* at) {
    const Eigen::Vector2d place = camera.Ray({at[1], at[0]}).head<2>();
    double plain = place.norm();
    for (int round = 0; round < 10; ++round)
      plain -= (plain * (1 + k1 * plain * plain) - place.norm()) / (1 + 3 * k1 * plain * plain);
    const double angle = lens.lens == Lens::kEquidistant ? plain : std::atan(plain);
    const Eigen::Vector2d across = std::sin(angle) * place.normalized();
    ray = {across.x(), across.y(), std::cos(angle)};
  });
  return FootageAlong(rays, camera.fx, scene, count, pose_at);
}

}  // namespace flowslam::testing
