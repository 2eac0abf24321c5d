#include "tests/support/model_score.h"

#include <tbb/parallel_for.h>

#include <map>
#include <opencv2/imgproc.hpp>

#include "flowslam/statistics.h"
#include "rendering/renderer.h"
#include "rendering/sensor.h"
#include "tests/support/command.h"

namespace flowslam::testing {
namespace {

using Cube = std::array<int, 3>;

Cube CubeOf(const Eigen::Vector3d& point, double side_m) {
  return {cvFloor(point.x() / side_m), cvFloor(point.y() / side_m), cvFloor(point.z() / side_m)};
}

double DistanceTo(const Surface& surface, const Eigen::Vector3d& point) {
  const Eigen::Vector3d offset = point - surface.corner;
  const auto part = [&](const Eigen::Vector3d& side) -> Eigen::Vector3d {
    return side * std::clamp(offset.dot(side) / side.squaredNorm(), 0.0, 1.0);
  };
  return (offset - part(surface.across) - part(surface.along)).norm();
}

ModelScore ScorePoints(const std::vector<Eigen::Vector3d>& points,
                       const std::vector<Eigen::Vector3d>& normals, const Eigen::Matrix3Xd& path,
                       const Scene& scene, double tolerance) {
  constexpr std::size_t kSamples = 20'000;
  const std::size_t count = std::min(points.size(), kSamples);
  double accurate = 0;
  std::vector<double> angles_deg;
  for (std::size_t i = 0; i < count; ++i) {
    const Eigen::Vector3d& point = points[i * points.size() / count];
    Eigen::Index camera = 0;
    const double distance = (path.colwise() - point).colwise().norm().minCoeff(&camera);
    const Surface& nearest = *std::ranges::min_element(
        scene.surfaces, {}, [&](const Surface& surface) { return DistanceTo(surface, point); });
    accurate += static_cast<double>(DistanceTo(nearest, point) < tolerance * distance);
    Eigen::Vector3d normal = nearest.across.cross(nearest.along).normalized();
    if (normal.dot(path.col(camera) - point) < 0) normal = -normal;
    angles_deg.push_back(
        kDegreesPerRadian *
        std::acos(std::clamp(normal.dot(normals[i * points.size() / count]), -1.0, 1.0)));
  }
  return {100 * accurate / static_cast<double>(std::max<std::size_t>(count, 1)), 0,
          Median(angles_deg)};
}

cv::Mat1f Contrast(const cv::Mat1f& grey) {
  const cv::Size patch(11, 11);
  cv::Mat1f mean;
  cv::Mat1f mean_square;
  cv::blur(grey, mean, patch);
  cv::blur(grey.mul(grey), mean_square, patch);
  cv::sqrt(cv::max(mean_square - mean.mul(mean), 0), mean);
  return mean;
}

/// One point of each cube, from every fifth frame.
std::map<Cube, Eigen::Vector3d> SeenSurface(Scene scene, int frames, const ModelRules& rules) {
  scene.sensor.dark_variance = scene.sensor.variance_per_grey = 0;
  constexpr int kFrameStep = 5;
  constexpr double kReachM = 20;
  std::vector<std::map<Cube, Eigen::Vector3d>> seen((frames - 1) / kFrameStep + 1);
  tbb::parallel_for(0, frames, kFrameStep, [&](int frame) {
    const auto [grey, depth, flow] = Render(scene, frame, frame);
    const FramePoses poses(scene, frame);
    const cv::Mat1f contrast = Contrast(grey);
    for (int y = 0; y < depth.rows; y += 2) {
      for (int x = 0; x < depth.cols; x += 2) {
        const Eigen::Vector3d point = depth(y, x) * scene.camera.Ray({x, y});
        if (depth(y, x) == 0 || point.norm() > kReachM || contrast(y, x) < rules.least_contrast)
          continue;
        const Eigen::Vector3d in_world = poses.WorldFromRow(y) * point;
        seen[frame / kFrameStep].emplace(CubeOf(in_world, rules.cube_m), in_world);
      }
    }
  });
  for (auto& more : std::span(seen).subspan(1)) seen[0].merge(more);
  return seen[0];
}

double CoveredPercent(const std::vector<Eigen::Vector3d>& points, const Scene& scene, int frames,
                      const ModelRules& rules) {
  std::map<Cube, std::vector<Eigen::Vector3d>> by_cube;
  for (const Eigen::Vector3d& point : points) by_cube[CubeOf(point, rules.cube_m)].push_back(point);
  const auto is_covered = [&](const std::pair<const Cube, Eigen::Vector3d>& seen) {
    const Cube& cube = seen.first;
    for (int i = 0; i < 27; ++i) {
      const auto near =
          by_cube.find({cube[0] + i % 3 - 1, cube[1] + i / 3 % 3 - 1, cube[2] + i / 9 - 1});
      if (near == by_cube.end()) continue;
      for (const Eigen::Vector3d& point : near->second) {
        if ((point - seen.second).norm() < rules.cube_m) return true;
      }
    }
    return false;
  };
  const auto surface = SeenSurface(scene, frames, rules);
  return 100.0 * static_cast<double>(std::ranges::count_if(surface, is_covered)) /
         static_cast<double>(surface.size());
}

}  // namespace

ModelScore ScoreModel(const std::vector<MapPoint>& model,
                      const std::vector<Eigen::Isometry3d>& world_from_camera, const Scene& scene,
                      bool metric, const ModelRules& rules) {
  const int frames = static_cast<int>(world_from_camera.size());
  Eigen::Matrix3Xd estimate(3, frames);
  Eigen::Matrix3Xd truth(3, frames);
  for (int i = 0; i < frames; ++i) {
    estimate.col(i) = world_from_camera[i].translation();
    truth.col(i) = scene.world_from_camera[i].translation();
  }
  const Eigen::Affine3d truth_from_estimate(Eigen::umeyama(estimate, truth, !metric));
  std::vector<Eigen::Vector3d> points;
  std::vector<Eigen::Vector3d> normals;
  for (const MapPoint& point : model) {
    points.push_back(truth_from_estimate * point.position.cast<double>());
    normals.push_back((truth_from_estimate.linear() * point.normal.cast<double>()).normalized());
  }
  ModelScore score = ScorePoints(points, normals, truth, scene, rules.tolerance);
  score.covered_percent = CoveredPercent(points, scene, frames, rules);
  return score;
}

std::vector<MapPoint> ReadPly(const std::filesystem::path& file) {
  constexpr std::string_view kHeaderEnd = "end_header\n";
  constexpr std::size_t kRecordBytes = 27;
  const std::string bytes = ReadBytes(file);
  std::vector<MapPoint> points;
  for (std::size_t at = bytes.find(kHeaderEnd) + kHeaderEnd.size(); at < bytes.size();
       at += kRecordBytes) {
    MapPoint& point = points.emplace_back();
    std::memcpy(point.position.data(), &bytes[at], sizeof point.position);
    std::memcpy(point.rgb.data(), &bytes[at + sizeof point.position], sizeof point.rgb);
    std::memcpy(point.normal.data(), &bytes[at + kRecordBytes - sizeof point.normal],
                sizeof point.normal);
  }
  return points;
}

}  // namespace flowslam::testing
