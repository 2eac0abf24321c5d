#include "overhead_view.h"

#include <tbb/parallel_for.h>

#include <Eigen/Geometry>
#include <opencv2/core.hpp>

#include "kernels/overhead.h"

namespace flowslam::scale_cues {
namespace {

// The view from above has rows along the direction of travel, and columns across it.
constexpr int kRows = 96;
constexpr int kCols = kOverheadCols;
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

using Row = Eigen::Array<float, 1, kCols>;
using Cells = Eigen::Array<float, Eigen::Dynamic, kCols, Eigen::RowMajor>;

/// One frame's view from above.
struct OverheadView {
  Cells seen;  ///< 1 where the frame shows the road, and 0 elsewhere.
  Cells detail;
  Cells other;  ///< The detail that the other frame has at the same pixels.
};

/// Lane lines and tyre tracks look alike after any step, so only changes along a column are kept.
/// They are compressed, so that one painted dash does not outvote all else.
Cells DetailAlongColumns(const Cells& grey, const Cells& seen) {
  constexpr int kReachRows = 7;
  constexpr float kTypicalGrey = 4;
  const int rows = static_cast<int>(grey.rows());
  Cells detail(rows, kCols);
  Row sum = grey.topRows(kReachRows).colwise().sum();
  Row count = seen.topRows(kReachRows).colwise().sum();
  for (int row = 0; row < rows; ++row) {
    if (const int entering = row + kReachRows; entering < rows) {
      sum += grey.row(entering);
      count += seen.row(entering);
    }
    const int before = std::max(row - 1, 0);
    const Row fine = (grey.row(row) + grey.row(before)) / (seen.row(row) + seen.row(before)).max(1);
    const Row change = seen.row(row) * (fine - sum / count.max(1));
    detail.row(row) = change / (change.abs() + kTypicalGrey);
    if (const int leaving = row - kReachRows; leaving >= 0) {
      sum -= grey.row(leaving);
      count -= seen.row(leaving);
    }
  }
  return detail;
}

GreyImage GreyOf(const Frame& frame) {
  return {frame.grey.data, frame.grey.cols, frame.grey.rows, static_cast<int>(frame.grey.step)};
}

Row AsRow(const RowValues& values) { return Row(values.data()); }

OverheadView ViewFromAbove(const Frame& frame, const Frame& other,
                           const Eigen::Matrix3f& pixel_from_cell, int rows) {
  Cells seen(rows, kCols);
  Cells grey(rows, kCols);
  Cells other_grey(rows, kCols);
  tbb::parallel_for(0, rows, [&](int row) {
    const Eigen::Vector3f start = pixel_from_cell * Eigen::Vector3f(0, static_cast<float>(row), 1);
    const Eigen::Vector3f step = pixel_from_cell.col(0);
    // A cell is several pixels wide, so it is the mean of two samples.
    const Places left = PlaceRow(GreyOf(frame), start.data(), step.data(), 0.25F);
    const Places right = PlaceRow(GreyOf(frame), start.data(), step.data(), 0.75F);
    const auto mean = [&](const GreyImage& image) -> Row {
      return (AsRow(InterpolateRow(image, left)) + AsRow(InterpolateRow(image, right))) / 2;
    };
    seen.row(row) = AsRow(left.seen) * AsRow(right.seen);
    for (int col = 0; !frame.mask.empty() && col < kCols; ++col) {
      if (frame.mask(cv::Point2f(left.x[col], left.y[col])) == 0) seen(row, col) = 0;
    }
    grey.row(row) = seen.row(row) * mean(GreyOf(frame));
    other_grey.row(row) = seen.row(row) * mean(GreyOf(other));
  });
  return {seen, DetailAlongColumns(grey, seen), DetailAlongColumns(other_grey, seen)};
}

using ByShift = Eigen::Array<double, kShifts, 1>;

ByShift Dots(const Cells& of_first, const Cells& of_second) {
  Eigen::Array<float, kShifts, 1> dots;
  DotAtEachShift(of_first.data(), of_second.data(), kRows, kShifts, dots.data());
  return dots.cast<double>();
}

/// The correlation of the two views from above, for each shift in rows.
struct Correlations {
  ByShift plain;
  /// With the two frames exchanged. What stays at its pixels, as a reflection or a bonnet does,
  /// adds the same to both, and the road adds to `plain` alone.
  ByShift exchanged;
};

Correlations Correlate(const OverheadView& first, const OverheadView& second) {
  // A small overlap correlates by chance, so it is taken to have at least this share of the energy.
  constexpr double kLeastOverlap = 0.5;
  const Cells second_squares = second.detail.square();
  const double least_energy = kLeastOverlap * second_squares.sum() + 1;
  const ByShift energy =
      (Dots(first.detail.square(), second.seen) * Dots(first.seen, second_squares)).sqrt();
  const ByShift norm = energy.max(least_energy);
  return {Dots(first.detail, second.detail) / norm, Dots(first.other, second.other) / norm};
}

/// The top of the hill that `start` is on, by a parabola. Nothing if that is at either end.
std::optional<double> ClimbToPeak(const ByShift& values, int start) {
  int at = start;
  while (at > 0 && values[at - 1] > values[at]) --at;
  while (at + 1 < kShifts && values[at + 1] > values[at]) ++at;
  if (at == 0 || at + 1 == kShifts) return {};
  const double curvature = 2 * values[at] - values[at - 1] - values[at + 1];
  return at + (values[at + 1] - values[at - 1]) / (2 * curvature + 1e-12);
}

}  // namespace

std::optional<OverheadMatch> MatchFromAbove(const ScaleRequest& request, const RoadAxes& axes) {
  // Unrelated views correlate by up to about 0.25.
  constexpr double kLeastCorrelation = 0.3;
  constexpr double kShortRows = 5;
  constexpr double kLeastSide = 0.5;
  const Eigen::AlignedBox2d road = VisibleRoad(request, axes);
  if (road.isEmpty()) return {};
  const double row_length = road.sizes().x() / kRows;
  Eigen::Matrix3d point_from_cell;
  point_from_cell << axes.sideways * road.sizes().y() / kCols, axes.travel * row_length,
      axes.down + road.min().x() * axes.travel + road.min().y() * axes.sideways;

  const Eigen::Matrix3d to_pixel = request.camera.Matrix();
  const Eigen::Matrix3d to_first = request.second_from_first.linear().transpose();
  const auto [plain, exchanged] = Correlate(
      ViewFromAbove(request.first, request.second,
                    (to_pixel * to_first * point_from_cell).cast<float>(), kRows + kShifts),
      ViewFromAbove(request.second, request.first, (to_pixel * point_from_cell).cast<float>(),
                    kRows));
  int best = 0;
  // Dashes and tiles match again a period further on, so a long shift must do better than a short
  // one.
  constexpr double kOddsOfLongest = 0.5;
  ((plain - exchanged) * ByShift::LinSpaced(1, kOddsOfLongest)).maxCoeff(&best);
  const double correlation = plain[best] - exchanged[best];
  // The difference peaks too late for a short step, so the plain correlation gives the place.
  const std::optional<double> shift = ClimbToPeak(plain, best);
  if (correlation < kLeastCorrelation || !shift) return {};
  return OverheadMatch{*shift * row_length, std::min(correlation, plain[cvRound(*shift)]),
                       *shift < kShortRows,
                       road.min().y() < -kLeastSide && road.max().y() > kLeastSide};
}

}  // namespace flowslam::scale_cues
