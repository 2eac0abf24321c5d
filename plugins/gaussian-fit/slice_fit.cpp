#include "slice_fit.h"

#include <tbb/parallel_for.h>

#include <numeric>
#include <opencv2/imgproc.hpp>

namespace flowslam::gaussian_fit {
namespace {

constexpr int kSide = CostSlices::kSide;

/// The nearest matrix with no negative eigenvalue.
cv::Vec3f ClampEigenvalues(const cv::Vec3f& matrix) {
  const float mean = (matrix[0] + matrix[2]) / 2;
  const float radius = std::sqrt((matrix[0] - mean) * (matrix[0] - mean) + matrix[1] * matrix[1]);
  if (mean >= radius) return matrix;
  if (mean <= -radius) return {};
  const float smaller = mean - radius;
  return (matrix - cv::Vec3f(smaller, 0, smaller)) * ((mean + radius) / (2 * radius));
}

constexpr int kWindowPx = 9;

/// The mean of combine(first, second) over the window round each node of one row of the grid. Both
/// images have a margin of half a window, and `second` is read from `shift` on.
template <typename Combine>
std::vector<float> WindowMeans(const cv::Mat1f& first, const cv::Mat1f& second, cv::Point shift,
                               const Grid& grid, int row, Combine combine) {
  std::vector<float> columns(first.cols, 0.0F);
  const int top = grid.Point(0, row).y;
  for (int y = top; y < top + kWindowPx; ++y) {
    const float* left = first[y];
    const float* right = second[y + shift.y] + shift.x;
    for (int x = 0; x < first.cols; ++x) columns[x] += combine(left[x], right[x]);
  }
  std::vector<float> means(grid.cols);
  for (int col = 0; col < grid.cols; ++col) {
    const auto window = columns.begin() + grid.Point(col, row).x;
    means[col] = std::accumulate(window, window + kWindowPx, 0.0F) / (kWindowPx * kWindowPx);
  }
  return means;
}

/// The image without its finest noise and without its local mean.
cv::Mat1f Detail(const cv::Mat1b& grey) {
  cv::Mat1f smooth;
  cv::GaussianBlur(cv::Mat1f(grey), smooth, {3, 3}, 0);
  cv::Mat1f mean;
  cv::blur(smooth, mean, {kWindowPx, kWindowPx});
  return cv::Mat1f(smooth - mean);
}

cv::Mat1f WithMargin(cv::Mat1f image, int margin_px) {
  cv::copyMakeBorder(image, image, margin_px, margin_px, margin_px, margin_px,
                     cv::BORDER_REPLICATE);
  return image;
}

}  // namespace

cv::Vec3f FitSlice(const float* slice, float max_rise) {
  // One of each pair of opposite cells, nearest first.
  static constexpr int kOffsets[12][2] = {{1, 0}, {0, 1}, {1, 1},  {-1, 1}, {2, 0}, {0, 2},
                                          {2, 1}, {1, 2}, {-1, 2}, {-2, 1}, {2, 2}, {-2, 2}};
  const float* match = slice + kSide * kSide / 2;
  Eigen::Matrix3f normal = Eigen::Matrix3f::Zero();
  Eigen::Vector3f right = Eigen::Vector3f::Zero();
#pragma GCC unroll 12
  for (int i = 0; i < 12; ++i) {
    const auto [x, y] = kOffsets[i];
    // For a quadratic, this difference cancels both its minimum and its sub-pixel position.
    const float rise = (match[y * kSide + x] + match[-y * kSide - x]) / 2 - *match;
    const Eigen::Vector3f row = Eigen::Vector3i(x * x, 2 * x * y, y * y).cast<float>();
    const auto used = static_cast<float>(i < 4 || rise <= max_rise);
    normal += used * row * row.transpose();
    right += used * rise * row;
  }
  const Eigen::Vector3f fit = normal.inverse() * right;
  return ClampEigenvalues({fit[0], fit[1], fit[2]});
}

CostSlices LocalSlices(const UncertaintyRequest& request) {
  constexpr int kStepPx = 2;
  constexpr int kReachPx = kSide / 2 * kStepPx;
  // Patches with less variance than this are noise, and match nothing in particular.
  constexpr float kNoiseVariance = 8;
  const Grid& grid = request.grid;
  const Grid pixels = Grid::Over(request.first.grey.size(), 1);
  const cv::Mat2f flow = Regrid(request.flow.flow, grid, pixels, cv::INTER_LINEAR);
  const cv::Mat1f first = WithMargin(Detail(request.first.grey), kWindowPx / 2);
  const cv::Mat1f second =
      WithMargin(SampleAlongFlow(Detail(request.second.grey), flow, cv::BORDER_REPLICATE),
                 kWindowPx / 2 + kReachPx);

  CostSlices slices{grid, kStepPx, cv::Mat1f(grid.Count(), kSide * kSide)};
  tbb::parallel_for(0, grid.rows, [&](int row) {
    const std::vector<float> energies = WindowMeans(first, second, {kReachPx, kReachPx}, grid, row,
                                                    [](float a, float b) { return a * a + b * b; });
    for (int cell = 0; cell < kSide * kSide; ++cell) {
      const std::vector<float> squares =
          WindowMeans(first, second, cv::Point(cell % kSide, cell / kSide) * kStepPx, grid, row,
                      [](float a, float b) { return (a - b) * (a - b); });
      for (int col = 0; col < grid.cols; ++col) {
        slices.costs(row * grid.cols + col, cell) = squares[col] / (energies[col] + kNoiseVariance);
      }
    }
  });
  return slices;
}

}  // namespace flowslam::gaussian_fit
