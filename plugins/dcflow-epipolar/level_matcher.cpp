#include "level_matcher.h"

#include <tbb/parallel_for.h>

#include <opencv2/imgproc.hpp>

namespace flowslam::dcflow {
namespace {

// Rows or columns that one task aggregates together.
constexpr int kPathsPerTask = 8;

Cell CellOfNode(const Grid& grid, int col, int row, int cell_px) {
  const int step = grid.stride_px / cell_px;
  return {col * step + step / 2, row * step + step / 2};
}

EpipolarCost CostAlongLine(const EpipolarTerm& term, Cell cell, int cell_px) {
  const double middle = (cell_px - 1) / 2.0;
  const Eigen::Vector3d line =
      term.fundamental * Eigen::Vector3d(cell.x * cell_px + middle, cell.y * cell_px + middle, 1);
  const double length = line.head<2>().norm();
  if (length == 0) return {};
  const double truncation = term.weight * kUnrelatedCost;
  const Eigen::Vector3d scaled = line * (std::sqrt(truncation) / (length * term.truncation_px));
  return {static_cast<float>(scaled.x() * cell_px), static_cast<float>(scaled.y() * cell_px),
          static_cast<float>(scaled.z() + (scaled.x() + scaled.y()) * middle),
          static_cast<float>(truncation)};
}

/// Where the parabola through three equally spaced costs is lowest, relative to the middle one.
float ParabolaMinimum(int before, int middle, int after) {
  return 0.5F * static_cast<float>(before - after) /
         static_cast<float>(std::max(before - 2 * middle + after, 1));
}

float Likeness(const FeatureMap& first, Cell cell, const FeatureMap& second, Cell other) {
  // What a wrong match typically scores, so that leaving the image is neither sought nor shunned.
  constexpr float kOutside = 0.3F;
  if (other.x < 0 || other.y < 0 || other.x >= second.Width() || other.y >= second.Height()) {
    return kOutside;
  }
  const ChannelPair* left = first.At(cell.x, cell.y);
  const ChannelPair* right = second.At(other.x, other.y);
  int dot = 0;
  for (int i = 0; i < first.RowStride(); i += first.Stride()) dot += DotOfPairs(left[i], right[i]);
  return static_cast<float>(std::max(dot, 0)) / (kFeatureUnit * kFeatureUnit);
}

}  // namespace

FlowField LevelMatcher::Match(const FeatureLevel& first, const FeatureLevel& second,
                              const Grid& grid, const cv::Mat2f& centres, int side,
                              const EpipolarTerm& epipolar, const Penalties& penalties) {
  const auto nodes = static_cast<std::size_t>(grid.Count());
  side_ = side;
  offsets_.resize(nodes);
  best_.resize(nodes);
  grey_.resize(nodes);
  costs_.resize(std::max(costs_.size(), nodes * side * side));
  sums_.resize(costs_.size());
  const Volume volume{grid.cols,    grid.rows,     side,        offsets_.data(),
                      grey_.data(), costs_.data(), sums_.data()};

  tbb::parallel_for(0, grid.rows, kPathsPerTask, [&](int begin) {
    const int end = std::min(begin + kPathsPerTask, grid.rows);
    for (int row = begin; row < end; ++row) {
      for (int col = 0, node = row * grid.cols; col < grid.cols; ++col, ++node) {
        const Cell cell = CellOfNode(grid, col, row, first.cell_px);
        const cv::Vec2f centre = centres(row, col) / first.cell_px;
        const Cell offset{cvFloor(centre[0]) + 1 - side / 2, cvFloor(centre[1]) + 1 - side / 2};
        offsets_[node] = offset;
        grey_[node] = first.grey(cell.y, cell.x);
        WindowCosts(first.features, cell, second.features, {cell.x + offset.x, cell.y + offset.y},
                    side, CostAlongLine(epipolar, cell, first.cell_px),
                    &costs_[static_cast<std::size_t>(node) * side * side]);
      }
    }
    AggregateRows(volume, penalties, begin, end);
  });

  FlowField field{grid, cv::Mat2f(grid.Size()), {}};
  tbb::parallel_for(0, grid.cols, kPathsPerTask, [&](int begin) {
    const int end = std::min(begin + kPathsPerTask, grid.cols);
    AggregateColumns(volume, penalties, begin, end);
    for (int row = 0; row < grid.rows; ++row) {
      for (int col = begin; col < end; ++col) {
        field.flow(row, col) = BestDisplacement(row * grid.cols + col) * first.cell_px;
      }
    }
  });
  return field;
}

cv::Vec2f LevelMatcher::BestDisplacement(int node) {
  const Cost* sums = Sums(node);
  const int middle = (side_ / 2 - 1) * (side_ + 1);
  int index = CheapestIndex(sums, side_ * side_);
  if (sums[middle] == sums[index]) index = middle;  // Featureless windows do not wander.
  const Cell best = best_[node] = {index % side_, index / side_};
  cv::Vec2f displacement(static_cast<float>(offsets_[node].x + best.x),
                         static_cast<float>(offsets_[node].y + best.y));
  if (best.x > 0 && best.x + 1 < side_) {
    displacement[0] += ParabolaMinimum(sums[index - 1], sums[index], sums[index + 1]);
  }
  if (best.y > 0 && best.y + 1 < side_) {
    displacement[1] += ParabolaMinimum(sums[index - side_], sums[index], sums[index + side_]);
  }
  return displacement;
}

CostSlices LevelMatcher::Slices(const FlowField& field, int cell_px) const {
  constexpr int kRadius = CostSlices::kSide / 2;
  constexpr float kUnit = 1 / (kPathCount * kUnrelatedCost);
  CostSlices slices{field.grid, static_cast<double>(cell_px),
                    cv::Mat1f(field.grid.Count(), CostSlices::kSide * CostSlices::kSide)};
  const auto inside = [&](int x, int y) { return x >= 0 && y >= 0 && x < side_ && y < side_; };
  tbb::parallel_for(0, field.grid.Count(), [&](int node) {
    float* slice = slices.costs[node];
    if (field.valid(node) == 0) {
      return static_cast<void>(std::fill_n(slice, slices.costs.cols, 1.0F));
    }
    const Cell best = best_[node];
    const Cost* middle = Sums(node) + best.y * side_ + best.x;
    const bool fits =
        inside(best.x - kRadius, best.y - kRadius) && inside(best.x + kRadius, best.y + kRadius);
    for (int y = -kRadius; y <= kRadius; ++y) {
      for (int x = -kRadius; x <= kRadius; ++x) {
        // A cell beyond the window takes the cost of the one on the opposite side of the match.
        int index = y * side_ + x;
        if (!fits && !inside(best.x + x, best.y + y)) {
          index = inside(best.x - x, best.y - y) ? -index : 0;
        }
        *slice++ = static_cast<float>(middle[index]) * kUnit;
      }
    }
  });
  return slices;
}

cv::Mat2f ChooseCentres(const FeatureLevel& first, const FeatureLevel& second, const Grid& grid,
                        const std::vector<cv::Mat2f>& candidates) {
  cv::Mat2f centres = candidates.front().clone();
  if (candidates.size() == 1) return centres;
  cv::Mat1f best(grid.Size(), -1.0F);
  cv::Mat1f likeness(grid.Size());
  for (const cv::Mat2f& candidate : candidates) {
    for (int row = 0; row < grid.rows; ++row) {
      for (int col = 0; col < grid.cols; ++col) {
        const Cell cell = CellOfNode(grid, col, row, first.cell_px);
        const cv::Vec2i shift = candidate(row, col) / first.cell_px;
        likeness(row, col) =
            Likeness(first.features, cell, second.features, {cell.x + shift[0], cell.y + shift[1]});
      }
    }
    cv::blur(likeness, likeness, {5, 5});
    candidate.copyTo(centres, likeness > best);
    best = cv::max(best, likeness);
  }
  return centres;
}

}  // namespace flowslam::dcflow
