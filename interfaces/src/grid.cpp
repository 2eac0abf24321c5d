#include "flowslam/grid.h"

#include <opencv2/imgproc.hpp>

namespace flowslam {

cv::Mat SampleOnGrid(const cv::Mat& image, const Grid& grid) {
  return Regrid(image, Grid::Over(image.size(), 1), grid, cv::INTER_NEAREST);
}

cv::Mat Regrid(const cv::Mat& values, const Grid& from, const Grid& to, int interpolation) {
  if (from.stride_px == to.stride_px && from.Size() == to.Size()) return values;
  const double step = static_cast<double>(to.stride_px) / from.stride_px;
  const Eigen::Vector2d origin = from.Node(to.Pixel(0, 0));
  cv::Mat result;
  cv::warpAffine(values, result, cv::Matx23d(step, 0, origin.x(), 0, step, origin.y()), to.Size(),
                 interpolation | cv::WARP_INVERSE_MAP, cv::BORDER_REPLICATE);
  return result;
}

cv::Mat1b ClearOfPatches(const cv::Mat1b& mask) {
  constexpr int kPatchPx = 11;
  cv::Mat1b narrower;
  cv::erode(mask, narrower, cv::Mat1b::ones(kPatchPx, kPatchPx));
  return narrower;
}

cv::Mat SampleAlongFlow(const cv::Mat& values, const cv::Mat2f& flow, int border) {
  cv::Mat2f targets(flow.size());
  for (int y = 0; y < flow.rows; ++y) {
    for (int x = 0; x < flow.cols; ++x) targets(y, x) = flow(y, x) + cv::Vec2f(cv::Vec2i(x, y));
  }
  cv::Mat result;
  cv::remap(values, result, targets, cv::noArray(), cv::INTER_LINEAR, border);
  return result;
}

}  // namespace flowslam
