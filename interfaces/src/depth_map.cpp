#include "flowslam/depth_map.h"

#include <opencv2/imgproc.hpp>

#include "flowslam/statistics.h"

namespace flowslam {

DepthMap DepthMap::Unknown(const Grid& grid) {
  return {grid, cv::Mat1f(grid.Size(), 0.0F), cv::Mat1f(grid.Size(), kUnknown)};
}

DepthMap DepthMap::Scaled(double scale) const {
  if (Empty()) return *this;
  return {grid, inverse_depth / scale, variance / (scale * scale)};
}

DepthMap DepthMap::OnGrid(const Grid& other) const {
  if (Empty()) return *this;
  const auto regridded = [&](int interpolation) -> DepthMap {
    return {other, Regrid(inverse_depth, grid, other, interpolation).clone(),
            Regrid(variance, grid, other, interpolation).clone()};
  };
  DepthMap result = regridded(cv::INTER_NEAREST);
  result.Overwrite(regridded(cv::INTER_LINEAR));
  return result;
}

void DepthMap::Overwrite(const DepthMap& better) {
  for (int row = 0; row < better.grid.rows; ++row) {
    for (int col = 0; col < better.grid.cols; ++col) {
      if (!better.Known(col, row)) continue;
      inverse_depth(row, col) = better.inverse_depth(row, col);
      variance(row, col) = better.variance(row, col);
    }
  }
}

void DepthMap::ForgetMasked(const cv::Mat1b& mask) {
  if (!Empty() && !mask.empty()) variance.setTo(kUnknown, SampleOnGrid(mask, grid) == 0);
}

double DepthMap::InverseDepthQuantile(double share) const {
  std::vector<double> values;
  for (int row = 0; row < grid.rows; row += 2) {
    for (int col = 0; col < grid.cols; col += 2) {
      if (Within(col, row, 0.5F)) values.push_back(inverse_depth(row, col));
    }
  }
  return Quantile(std::move(values), share);
}

}  // namespace flowslam
