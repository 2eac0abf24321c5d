#include "flowslam/depth_fusion.h"

#include <tbb/parallel_for.h>
#include <algorithm>

#include <opencv2/imgproc.hpp>

namespace flowslam {
namespace {

constexpr float kGateChiSquare = 9;
// Points that would be this many times nearer after a step are about to leave the view.
constexpr double kMinDepthRatio = 0.2;

bool IsOnOtherGrid(const DepthMap& depth, const Grid& grid) {
  return !depth.Empty() &&
         (depth.grid.Size() != grid.Size() || depth.grid.stride_px != grid.stride_px);
}

/// A node after the step: its place on the new grid, and its inverse depth there.
struct MovedNode {
  cv::Point2f at;
  float inverse_depth = 0;
  float variance = DepthMap::kUnknown;
};

/// Keeps the nearer surface, or of one surface the more certain value.
void Deposit(DepthMap& depth, cv::Point node, float inverse_depth, float variance) {
  const float gap = inverse_depth - depth.inverse_depth(node);
  const bool same_surface = gap * gap < kGateChiSquare * (variance + depth.variance(node));
  if (same_surface ? variance < depth.variance(node) : gap > 0) {
    depth.inverse_depth(node) = inverse_depth;
    depth.variance(node) = variance;
  }
}

/// Inverse depth is linear across a plane's image, so triangles carry it over without error.
/// Only the `rows` of the depth are touched.
void DrawTriangle(const MovedNode& a, const MovedNode& b, const MovedNode& c, const cv::Range& rows,
                  DepthMap& depth) {
  // Neighbours that differ by more than noise and this share lie on different surfaces.
  constexpr float kMaxStep = 0.15F;
  constexpr float kMaxArea = 8;
  const auto [top, bottom] = std::minmax({a.at.y, b.at.y, c.at.y});
  if (bottom < rows.start || top >= rows.end) return;
  const float worst = std::max({a.variance, b.variance, c.variance});
  const auto [far, near] = std::minmax({a.inverse_depth, b.inverse_depth, c.inverse_depth});
  const auto area = static_cast<float>((b.at - a.at).cross(c.at - a.at));
  if (worst == DepthMap::kUnknown || area <= 0 || area > kMaxArea ||
      near - far > kMaxStep * near + 2 * std::sqrt(worst)) {
    return;
  }

  const auto [left, right] = std::minmax({a.at.x, b.at.x, c.at.x});
  for (int row = std::max(rows.start, cvCeil(top)); row <= std::min(rows.end - 1, cvFloor(bottom));
       ++row) {
    for (int col = std::max(0, cvCeil(left)); col <= std::min(depth.grid.cols - 1, cvFloor(right));
         ++col) {
      const cv::Point2f offset = cv::Point2f(cv::Point(col, row)) - a.at;
      const float of_b = static_cast<float>(offset.cross(c.at - a.at)) / area;
      const float of_c = static_cast<float>((b.at - a.at).cross(offset)) / area;
      const float of_a = 1 - of_b - of_c;
      if (std::min({of_a, of_b, of_c}) < -1e-4F) continue;
      Deposit(depth, {col, row},
              of_a * a.inverse_depth + of_b * b.inverse_depth + of_c * c.inverse_depth,
              std::abs(of_a * a.variance + of_b * b.variance + of_c * c.variance));
    }
  }
}

std::vector<MovedNode> MoveNodes(const DepthMap& depth, const Camera& camera,
                                 const Eigen::Isometry3d& second_from_first) {
  // Each step adds this share of deviation, for the pose's error and the resampling.
  constexpr double kStepSigma = 0.005;
  const Grid& grid = depth.grid;
  std::vector<MovedNode> moved(grid.Count());
  tbb::parallel_for(0, grid.rows, [&](int row) {
    for (int col = 0; col < grid.cols; ++col) {
      if (!depth.Known(col, row)) continue;
      const Eigen::Vector3d rotated = second_from_first.linear() * camera.Ray(grid.Pixel(col, row));
      const Eigen::Vector3d point =
          rotated + depth.inverse_depth(row, col) * second_from_first.translation();
      if (point.z() < kMinDepthRatio || point.head<2>().norm() > 100) continue;
      const Eigen::Vector2f at = grid.Node(camera.Project(point)).cast<float>();
      const double inverse_depth = depth.inverse_depth(row, col) / point.z();
      const double slope = rotated.z() / (point.z() * point.z());
      moved[row * grid.cols + col] = {{at.x(), at.y()},
                                      static_cast<float>(inverse_depth),
                                      static_cast<float>(slope * slope * depth.variance(row, col) +
                                                         std::pow(kStepSigma * inverse_depth, 2))};
    }
  });
  return moved;
}

}  // namespace

DepthMap Triangulate(const DenseMatches& matches, const Camera& camera,
                     const Eigen::Isometry3d& second_from_first) {
  const Eigen::Matrix3d pixel_from_ray = camera.Matrix() * second_from_first.linear();
  const Eigen::Vector3d epipole = camera.Matrix() * second_from_first.translation();
  DepthMap depth = DepthMap::Unknown(matches.grid);
  tbb::parallel_for(0, matches.grid.rows, [&](int row) {
    for (int col = 0; col < matches.grid.cols; ++col) {
      if (matches.valid(row, col) == 0) continue;
      // With inverse depth r, the point is seen at infinity + r epipole, which is `along` times
      // `direction` from its image at infinity.
      const Match match = matches.At(col, row);
      const Eigen::Vector3d infinity = pixel_from_ray * camera.Ray(match.first);
      const Eigen::Vector2d direction = epipole.head<2>() - infinity.hnormalized() * epipole.z();
      const Eigen::Vector2d parallax = match.second - infinity.hnormalized();
      const double information = direction.dot(match.information * direction);
      const double along = direction.dot(match.information * parallax) / information;
      const double off_line =
          parallax.dot(match.information * parallax) - along * along * information;
      const double shrink = 1 - along * epipole.z();
      const bool behind = along < 0 && along * along * information > kGateChiSquare;
      if (!(off_line < kGateChiSquare && infinity.z() > 0 && shrink > kMinDepthRatio) || behind) {
        continue;
      }
      depth.inverse_depth(row, col) = static_cast<float>(along * infinity.z() / shrink);
      depth.variance(row, col) =
          static_cast<float>(std::pow(infinity.z() / (shrink * shrink), 2) / information);
    }
  });
  return depth;
}

DepthMap FuseDepth(const DepthMap& prior, const DepthMap& measured) {
  if (prior.Empty()) return measured;
  if (measured.Empty()) return prior;
  if (IsOnOtherGrid(prior, measured.grid)) return FuseDepth(prior.OnGrid(measured.grid), measured);
  DepthMap fused{measured.grid, measured.inverse_depth.clone(), measured.variance.clone()};
  for (int node = 0; node < fused.grid.Count(); ++node) {
    const float prior_variance = prior.variance(node);
    float& inverse_depth = fused.inverse_depth(node);
    float& variance = fused.variance(node);
    const float gap = prior.inverse_depth(node) - inverse_depth;
    if (prior_variance == DepthMap::kUnknown) continue;
    if (variance == DepthMap::kUnknown) {
      // What is no longer seen fades, so that a thing that has moved away does not linger.
      inverse_depth = prior.inverse_depth(node);
      variance = 2 * prior_variance;
    } else if (gap * gap < kGateChiSquare * (variance + prior_variance)) {
      const float gain = variance / (variance + prior_variance);
      inverse_depth += gain * gap;
      variance = gain * prior_variance;
    }
  }
  return fused;
}

DepthMap PropagateDepth(const DepthMap& depth, const Camera& camera,
                        const Eigen::Isometry3d& second_from_first) {
  if (depth.Empty()) return depth;
  const Grid& grid = depth.grid;
  const std::vector<MovedNode> moved = MoveNodes(depth, camera, second_from_first);
  DepthMap result = DepthMap::Unknown(grid);
  // Each band of rows gets its triangles in the same order, so the threads change nothing.
  constexpr int kBands = 2;
  tbb::parallel_for(0, kBands, [&](int band) {
    const cv::Range rows(grid.rows * band / kBands, grid.rows * (band + 1) / kBands);
    for (int row = 0; row + 1 < grid.rows; ++row) {
      for (int node = row * grid.cols; node + 1 < (row + 1) * grid.cols; ++node) {
        const int below = node + grid.cols;
        DrawTriangle(moved[node], moved[node + 1], moved[below], rows, result);
        DrawTriangle(moved[node + 1], moved[below + 1], moved[below], rows, result);
      }
    }
  });
  // Triangles alone would lose thin things and the rim of every surface.
  // The nearest node is up to half a cell away, which adds this share of deviation.
  constexpr float kNearestSigma = 0.02F;
  for (const MovedNode& node : moved) {
    const cv::Point nearest = node.at;
    if (node.variance == DepthMap::kUnknown || !cv::Rect({}, grid.Size()).contains(nearest) ||
        result.Known(nearest.x, nearest.y)) {
      continue;
    }
    Deposit(result, nearest, node.inverse_depth,
            node.variance + std::pow(kNearestSigma * node.inverse_depth, 2.0F));
  }
  return result;
}

cv::Mat1f FilledInverseDepth(const DepthMap& depth) {
  // A node whose depth is known to this share counts as much as what its surroundings say.
  constexpr float kEvenShare = 0.15F;
  const auto typical = static_cast<float>(depth.MedianInverseDepth());
  // Each level holds the weighted value and the weight, at half the size of the one before.
  std::vector<cv::Mat2f> levels{cv::Mat2f(depth.grid.Size())};
  for (int node = 0; node < depth.grid.Count(); ++node) {
    const float even = std::pow(kEvenShare * std::max(typical, 1e-9F), 2.0F);
    const float ratio = depth.variance(node) / even;
    const float weight = 1 / (1 + ratio * ratio);
    levels[0](node) = {weight * depth.inverse_depth(node), weight};
  }
  while (levels.back().total() > 1) {
    cv::Mat2f half;
    cv::pyrDown(levels.back(), half);
    levels.push_back(half);
  }
  cv::Mat1f filled(1, 1, typical);
  for (auto level = levels.rbegin(); level != levels.rend(); ++level) {
    cv::resize(filled, filled, level->size());
    const float gain =
        std::min(std::pow(4.0F, static_cast<float>(levels.rend() - level - 1)), 16.0F);
    for (int node = 0; node < level->size().area(); ++node) {
      const auto [sum, weight] = (*level)(node).val;
      filled(node) += (sum - weight * filled(node)) * gain / std::max(gain * weight, 1.0F);
    }
  }
  return filled;
}

cv::Mat2f PredictFlow(const DepthMap& depth, const Grid& grid, const Camera& camera,
                      const Eigen::Isometry3d& second_from_first) {
  if (IsOnOtherGrid(depth, grid)) {
    return PredictFlow(depth.OnGrid(grid), grid, camera, second_from_first);
  }
  const cv::Mat1f filled =
      depth.MedianInverseDepth() > 0 ? FilledInverseDepth(depth) : cv::Mat1f(grid.Size(), 0.0F);
  cv::Mat2f flow(grid.Size());
  tbb::parallel_for(0, grid.rows, [&](int row) {
    for (int col = 0; col < grid.cols; ++col) {
      Eigen::Vector3d point = second_from_first.linear() * camera.Ray(grid.Pixel(col, row)) +
                              filled(row, col) * second_from_first.translation();
      point.z() = std::max(point.z(), kMinDepthRatio);
      const Eigen::Vector2d shift = (camera.Project(point) - grid.Pixel(col, row))
                                        .cwiseMin(camera.width)
                                        .cwiseMax(-camera.width);
      flow(row, col) = cv::Vec2d(shift.x(), shift.y());
    }
  });
  return flow;
}

}  // namespace flowslam
