#include "colmap/colmap_model.h"

#include <bit>

#include "flowslam/linear_algebra.h"

namespace flowslam {
namespace {

// COLMAP counts its ids from 1, and has the centre of the first pixel at (0.5, 0.5).
constexpr std::uint32_t kCameraId = 1;
constexpr std::int32_t kPinholeModel = 1;
constexpr double kPixelCentre = 0.5;

std::uint32_t ImageId(int image) { return image + 1; }

template <typename... Values>
void AppendBinary(std::string& bytes, const Values&... values) {
  static_assert(std::endian::native == std::endian::little);
  (bytes.append(reinterpret_cast<const char*>(&values), sizeof values), ...);
}

}  // namespace

void ColmapModel::AddImage(int image, std::string name,
                           const Eigen::Isometry3d& world_from_camera) {
  images_[image] = {std::move(name), world_from_camera};
}

/// The point nearest to all the rays. The second round divides each gap by its ray's length, which
/// makes it an angle.
Eigen::Vector3d ColmapModel::Triangulate(const std::vector<Sighting>& track) const {
  Eigen::Vector3d point = Eigen::Vector3d::Zero();
  for (const bool by_angle : {false, true}) {
    Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
    Eigen::Vector3d right = Eigen::Vector3d::Zero();
    for (const auto& [image, pixel] : track) {
      const Eigen::Isometry3d& pose = images_.at(image).world_from_camera;
      const Eigen::Vector3d ray = pose.linear() * camera_.Ray(pixel).normalized();
      const Eigen::Matrix3d across = (Eigen::Matrix3d::Identity() - ray * ray.transpose()) /
                                     (by_angle ? (point - pose.translation()).squaredNorm() : 1);
      normal += across;
      right += across * pose.translation();
    }
    point = SolveSemiDefinite(normal, right);
  }
  return point;
}

void ColmapModel::AddTrack(const std::vector<Sighting>& track, const cv::Vec3b& bgr) {
  // Two views cannot expose a wrong match that lies on its epipolar line, so more are needed.
  constexpr std::size_t kMinLength = 3;
  // These are the limits of COLMAP's own filter.
  constexpr double kMaxErrorPx = 4;
  constexpr double kMinAngleRad = 0.026;
  if (track.size() < kMinLength) return;
  const Eigen::Vector3d point = Triangulate(track);
  const auto direction = [&](int image) {
    return (point - images_.at(image).world_from_camera.translation()).normalized().eval();
  };
  double mean_error_px = 0;
  double angle_rad = 0;
  for (const auto& [image, pixel] : track) {
    const Eigen::Vector3d seen = images_.at(image).world_from_camera.inverse() * point;
    const double error_px = (camera_.Project(seen) - pixel).norm();
    if (!(seen.z() > 0 && error_px < kMaxErrorPx)) return;
    mean_error_px += error_px / static_cast<double>(track.size());
    angle_rad = std::max(angle_rad, (direction(image) - direction(track[0].image)).norm());
  }
  if (angle_rad < kMinAngleRad) return;

  const std::uint64_t id = ++point_count_;
  AppendBinary(points_, id, point.x(), point.y(), point.z(), bgr[2], bgr[1], bgr[0], mean_error_px,
               std::uint64_t{track.size()});
  for (const auto& [image, pixel] : track) {
    auto& seen = images_.at(image).pixels_and_points;
    AppendBinary(points_, ImageId(image), static_cast<std::uint32_t>(seen.size()));
    seen.emplace_back(pixel, id);
  }
}

std::map<std::string, std::string> ColmapModel::Files() const {
  std::string cameras;
  AppendBinary(cameras, std::uint64_t{1}, kCameraId, kPinholeModel,
               static_cast<std::uint64_t>(camera_.width),
               static_cast<std::uint64_t>(camera_.height), camera_.fx, camera_.fy,
               camera_.cx + kPixelCentre, camera_.cy + kPixelCentre);
  std::string images;
  AppendBinary(images, std::uint64_t{images_.size()});
  for (const auto& [number, image] : images_) {
    const Eigen::Isometry3d camera_from_world = image.world_from_camera.inverse();
    const Eigen::Quaterniond turn(camera_from_world.linear());
    const Eigen::Vector3d shift = camera_from_world.translation();
    AppendBinary(images, ImageId(number), turn.w(), turn.x(), turn.y(), turn.z(), shift.x(),
                 shift.y(), shift.z(), kCameraId);
    images += image.name + '\0';
    AppendBinary(images, std::uint64_t{image.pixels_and_points.size()});
    for (const auto& [pixel, point] : image.pixels_and_points) {
      AppendBinary(images, pixel.x() + kPixelCentre, pixel.y() + kPixelCentre, point);
    }
  }
  std::string points;
  AppendBinary(points, point_count_);
  return {{"cameras.bin", cameras}, {"images.bin", images}, {"points3D.bin", points + points_}};
}

}  // namespace flowslam
