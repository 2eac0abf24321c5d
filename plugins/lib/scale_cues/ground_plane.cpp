#include "flowslam/toolkit/scale_cues/ground_plane.h"

#include <random>

#include "flowslam/statistics.h"

namespace flowslam::scale_cues {
namespace {

constexpr int kHypotheses = 200;
constexpr std::size_t kScoredPoints = 400;
constexpr std::size_t kMinPoints = 30;
// A point is on the plane if its height differs by under this share of the camera's.
constexpr double kHeightTolerance = 0.03;

/// On the plane m.p = 1, a ray's inverse depth is m.ray.
struct GroundPoint {
  Eigen::Vector3d ray;
  double inverse_depth;
  double variance;

  double HeightError(const Eigen::Vector3d& plane) const {
    return plane.dot(ray) / inverse_depth - 1;
  }
};

std::vector<GroundPoint> PointsBelow(const DepthMap& depth, const Camera& camera,
                                     const Eigen::Vector3d& down) {
  // The middle half of the horizon's width, where the ground is more often seen than at the sides.
  constexpr double kOnItsSide = 0.7;
  const bool on_its_side = std::abs(down.x()) > kOnItsSide;
  const auto part = [](int count, bool middle) {
    return middle ? cv::Range(count / 4, count * 3 / 4) : cv::Range(0, count);
  };
  const cv::Range rows = part(depth.grid.rows, on_its_side);
  const cv::Range cols = part(depth.grid.cols, !on_its_side);
  std::vector<GroundPoint> points;
  for (int row = rows.start; row < rows.end; ++row) {
    for (int col = cols.start; col < cols.end; ++col) {
      const Eigen::Vector3d ray = camera.Ray(depth.grid.Pixel(col, row));
      if (depth.Within(col, row, 0.1F) && ray.dot(down) > 0) {
        points.push_back({ray, depth.inverse_depth(row, col), depth.variance(row, col)});
      }
    }
  }
  return points;
}

std::optional<Eigen::Vector3d> BestHypothesis(const std::vector<GroundPoint>& points,
                                              const Eigen::Vector3d& down, double max_tilt_rad) {
  std::minstd_rand random;
  std::optional<Eigen::Vector3d> best;
  double best_score = 0;
  for (int i = 0; i < kHypotheses; ++i) {
    Eigen::Matrix3d rays;
    Eigen::Vector3d inverse_depths;
    for (int row = 0; row < 3; ++row) {
      const GroundPoint& point = points[random() % points.size()];
      rays.row(row) = point.ray;
      inverse_depths[row] = point.inverse_depth;
    }
    const Eigen::Vector3d plane = rays.inverse() * inverse_depths;
    if (!plane.allFinite() || plane.normalized().dot(down) < std::cos(max_tilt_rad)) continue;
    double score = 0;
    for (std::size_t j = 0; j < points.size(); j += points.size() / kScoredPoints + 1) {
      score += std::max(0.0, 1 - std::pow(points[j].HeightError(plane) / kHeightTolerance, 2));
    }
    if (score > best_score) std::tie(best, best_score) = std::pair(plane, score);
  }
  return best;
}

}  // namespace

std::optional<Plane> FitGround(const DepthMap& depth, const Camera& camera,
                               const Eigen::Vector3d& expected_down, double max_tilt_rad) {
  const std::vector<GroundPoint> points = PointsBelow(depth, camera, expected_down);
  if (points.size() < kMinPoints) return {};
  std::optional<Eigen::Vector3d> plane = BestHypothesis(points, expected_down, max_tilt_rad);
  if (!plane) return {};
  std::size_t inliers = 0;
  for (int iteration = 0; iteration < 4; ++iteration) {
    Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
    Eigen::Vector3d right = Eigen::Vector3d::Zero();
    inliers = 0;
    for (const GroundPoint& point : points) {
      const double error = point.HeightError(*plane) / kHeightTolerance;
      if (std::abs(error) > 1) continue;
      const double roughness = 0.3 * kHeightTolerance * point.inverse_depth;
      const double weight =
          std::pow(1 - error * error, 2) / (point.variance + roughness * roughness);
      normal += weight * point.ray * point.ray.transpose();
      right += weight * point.inverse_depth * point.ray;
      ++inliers;
    }
    plane = normal.inverse() * right;
    if (inliers < kMinPoints || !plane->allFinite()) return {};
  }
  return Plane{plane->normalized(), 1 / plane->norm(),
               static_cast<double>(inliers) / depth.grid.Count()};
}

}  // namespace flowslam::scale_cues
