#include "slice_fit.h"

#include <tbb/parallel_for.h>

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
  constexpr int kWindowPx = 9;
  // Patches with less variance than this are noise, and match nothing in particular.
  constexpr double kNoiseVariance = 8;
  const Grid pixels = Grid::Over(request.first.grey.size(), 1);
  cv::Mat2f targets = Regrid(request.flow.flow, request.grid, pixels, cv::INTER_LINEAR).clone();
  targets.forEach(
      [](cv::Vec2f& target, const int* at) { target += cv::Vec2f(cv::Vec2i(at[1], at[0])); });
  const auto local_mean = [](const cv::Mat& image) {
    cv::Mat1f mean;
    cv::boxFilter(image, mean, CV_32F, {kWindowPx, kWindowPx});
    return mean;
  };
  const auto detail = [&](const cv::Mat1b& grey) {
    cv::Mat1f smooth;
    cv::GaussianBlur(cv::Mat1f(grey), smooth, {3, 3}, 0);
    return cv::Mat1f(smooth - local_mean(smooth));
  };
  const cv::Mat1f first = detail(request.first.grey);
  cv::Mat1f second;
  cv::remap(detail(request.second.grey), second, targets, cv::noArray(), cv::INTER_LINEAR,
            cv::BORDER_REPLICATE);
  const cv::Mat1f energy = SampleOnGrid(
      local_mean(first.mul(first) + second.mul(second)) + kNoiseVariance, request.grid);
  constexpr int kMarginPx = kSide / 2 * kStepPx;
  cv::copyMakeBorder(second, second, kMarginPx, kMarginPx, kMarginPx, kMarginPx,
                     cv::BORDER_REPLICATE);

  cv::Mat1f by_cell(kSide * kSide, request.grid.Count());
  tbb::parallel_for(0, by_cell.rows, [&](int cell) {
    const cv::Point corner(cell % kSide * kStepPx, cell / kSide * kStepPx);
    const cv::Mat1f difference = first - second(cv::Rect(corner, first.size()));
    const cv::Mat1f costs =
        SampleOnGrid(local_mean(difference.mul(difference)), request.grid) / energy;
    costs.reshape(1, 1).copyTo(by_cell.row(cell));
  });
  return {request.grid, kStepPx, by_cell.t()};
}

}  // namespace flowslam::gaussian_fit
