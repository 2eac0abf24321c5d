#include "overhead_view.h"

#include <Eigen/Geometry>
#include <opencv2/imgproc.hpp>

namespace flowslam::scale_cues {
namespace {

// The view from above has rows along the direction of travel, and columns across it.
constexpr int kRows = 96;
constexpr int kCols = 64;
constexpr int kShifts = 128;

/// The part of the road that the second frame sees well, along `travel` and `sideways`, in camera
/// heights. It takes in the next lanes, whose markings may be all the texture there is.
Eigen::AlignedBox2d VisibleRoad(const ScaleRequest& request, const RoadAxes& axes) {
  constexpr double kHalfWidth = 2.2;
  // Further away, a small error in the road's pitch is a large one in distance.
  constexpr double kFurthest = 14;
  // The far end has a tenth of the near end's resolution.
  constexpr double kFarOverNear = 3.2;
  constexpr int kRaysPerSide = 32;
  const Camera& camera = request.camera;
  std::vector<Eigen::Vector3d> points;
  double nearest = kFurthest;
  for (int i = 0; i < kRaysPerSide * kRaysPerSide; ++i) {
    const int x = i % kRaysPerSide * (camera.width - 1) / (kRaysPerSide - 1);
    const int y = i / kRaysPerSide * (camera.height - 1) / (kRaysPerSide - 1);
    const Eigen::Vector3d ray = camera.Ray({x, y});
    const double drop = ray.dot(axes.down);
    if (drop <= 0 || (!request.second.mask.empty() && request.second.mask(y, x) == 0)) continue;
    points.emplace_back(ray / drop);
    if (std::abs(points.back().dot(axes.right)) < kHalfWidth) {
      nearest = std::min(nearest, points.back().norm());
    }
  }
  Eigen::AlignedBox2d box;
  if (nearest > kFurthest / 1.5) return box;
  const double reach = std::min(kFurthest, kFarOverNear * nearest);
  for (Eigen::Vector3d point : points) {
    point *= std::min(1.0, reach / point.norm());
    if (std::abs(point.dot(axes.right)) < kHalfWidth) {
      box.extend(Eigen::Vector2d(point.dot(axes.travel), point.dot(axes.sideways)));
    }
  }
  return box;
}

float Interpolate(const cv::Mat1b& grey, float x, float y) {
  const int col = static_cast<int>(x);
  const int row = static_cast<int>(y);
  const auto along_row = [&](const uchar* at) {
    return std::lerp(static_cast<float>(at[0]), static_cast<float>(at[1]),
                     x - static_cast<float>(col));
  };
  return std::lerp(along_row(grey[row] + col), along_row(grey[row + 1] + col),
                   y - static_cast<float>(row));
}

/// One frame's view from above.
struct OverheadView {
  cv::Mat1f seen;  ///< 1 where the frame shows the road, and 0 elsewhere.
  cv::Mat1f detail;
  cv::Mat1f other;  ///< The detail that the other frame has at the same pixels.
};

/// Lane lines and tyre tracks look alike after any step, so only changes along a column are kept.
/// They are compressed, so that one painted dash does not outvote all else.
cv::Mat1f DetailAlongColumns(const cv::Mat1f& grey, const cv::Mat1f& seen) {
  constexpr int kWindowRows = 15;
  constexpr double kTypicalGrey = 4;
  const auto mean = [&](int rows) {
    cv::Mat1f sum;
    cv::Mat1f count;
    cv::blur(grey, sum, {1, rows});
    cv::blur(seen, count, {1, rows});
    return cv::Mat1f(sum / cv::max(count, 1e-3));
  };
  const cv::Mat1f detail = seen.mul(mean(2) - mean(kWindowRows));
  return detail / (cv::abs(detail) + kTypicalGrey);
}

OverheadView ViewFromAbove(const Frame& frame, const Frame& other,
                           const Eigen::Matrix3d& pixel_from_cell, int rows) {
  cv::Mat1f seen(rows, kCols, 0.0F);
  cv::Mat1f grey = seen.clone();
  cv::Mat1f other_grey = seen.clone();
  const cv::Rect2f inside(0, 0, static_cast<float>(frame.grey.cols - 1),
                          static_cast<float>(frame.grey.rows - 1));
  const auto pixel_at = [&](double col, int row) -> std::optional<cv::Point2f> {
    const Eigen::Vector3f ray = (pixel_from_cell * Eigen::Vector3d(col, row, 1)).cast<float>();
    const cv::Point2f pixel(ray.x() / ray.z(), ray.y() / ray.z());
    if (ray.z() <= 0 || !inside.contains(pixel)) return {};
    if (!frame.mask.empty() && frame.mask(pixel) == 0) return {};
    return pixel;
  };
  for (int row = 0; row < rows; ++row) {
    for (int col = 0; col < kCols; ++col) {
      // A cell is several pixels wide, so it is the mean of two samples.
      const auto left = pixel_at(col + 0.25, row);
      const auto right = pixel_at(col + 0.75, row);
      if (!left || !right) continue;
      const auto sample = [&](const cv::Mat1b& image) {
        return (Interpolate(image, left->x, left->y) + Interpolate(image, right->x, right->y)) / 2;
      };
      seen(row, col) = 1;
      grey(row, col) = sample(frame.grey);
      other_grey(row, col) = sample(other.grey);
    }
  }
  return {seen, DetailAlongColumns(grey, seen), DetailAlongColumns(other_grey, seen)};
}

/// For each shift in rows.
struct Correlations {
  Eigen::Array<double, kShifts, 1> plain;
  /// With the two frames exchanged. What stays at its pixels, as a reflection or a bonnet does,
  /// adds the same to both, and the road adds to `plain` alone.
  Eigen::Array<double, kShifts, 1> exchanged;
};

Correlations Correlate(const OverheadView& first, const OverheadView& second) {
  // A small overlap correlates by chance, so it is taken to have at least this share of the energy.
  constexpr double kLeastOverlap = 0.5;
  const cv::Mat1f first_squares = first.detail.mul(first.detail);
  const cv::Mat1f second_squares = second.detail.mul(second.detail);
  const double least_energy = kLeastOverlap * cv::sum(second_squares)[0] + 1;
  Correlations correlations;
  for (int shift = 0; shift < kShifts; ++shift) {
    const cv::Range rows(shift, shift + kRows);
    const double first_energy = first_squares.rowRange(rows).dot(second.seen);
    const double second_energy = second_squares.dot(first.seen.rowRange(rows));
    const double norm = std::max(std::sqrt(first_energy * second_energy), least_energy);
    correlations.plain[shift] = first.detail.rowRange(rows).dot(second.detail) / norm;
    correlations.exchanged[shift] = first.other.rowRange(rows).dot(second.other) / norm;
  }
  return correlations;
}

/// The top of the hill that `start` is on, by a parabola. Nothing if that is at either end.
std::optional<double> ClimbToPeak(const Eigen::Array<double, kShifts, 1>& values, int start) {
  int at = start;
  while (at > 0 && values[at - 1] > values[at]) --at;
  while (at + 1 < kShifts && values[at + 1] > values[at]) ++at;
  if (at == 0 || at + 1 == kShifts) return {};
  const double curvature = 2 * values[at] - values[at - 1] - values[at + 1];
  return at + (values[at + 1] - values[at - 1]) / (2 * curvature + 1e-12);
}

}  // namespace

std::optional<OverheadMatch> MatchFromAbove(const ScaleRequest& request, const RoadAxes& axes) {
  // Chance gives up to about 0.25.
  constexpr double kLeastCorrelation = 0.3;
  const Eigen::AlignedBox2d road = VisibleRoad(request, axes);
  if (road.isEmpty()) return {};
  const double row_length = road.sizes().x() / kRows;
  Eigen::Matrix3d point_from_cell;
  point_from_cell << axes.sideways * road.sizes().y() / kCols, axes.travel * row_length,
      axes.down + road.min().x() * axes.travel + road.min().y() * axes.sideways;

  const Eigen::Matrix3d to_pixel = request.camera.Matrix();
  const Eigen::Matrix3d to_first = request.second_from_first.linear().transpose();
  const auto [plain, exchanged] =
      Correlate(ViewFromAbove(request.first, request.second, to_pixel * to_first * point_from_cell,
                              kRows + kShifts),
                ViewFromAbove(request.second, request.first, to_pixel * point_from_cell, kRows));
  int best = 0;
  const double correlation = (plain - exchanged).maxCoeff(&best);
  // The difference peaks too late for a short step, so the plain correlation gives the place.
  const std::optional<double> shift = ClimbToPeak(plain, best);
  if (correlation < kLeastCorrelation || !shift) return {};
  return OverheadMatch{*shift * row_length, std::min(correlation, plain[cvRound(*shift)])};
}

}  // namespace flowslam::scale_cues
