#include "flowslam/packed_view.h"

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

namespace flowslam {

PackedView PackView(const cv::Mat1b& grey, const DepthMap& depth, int jpeg_quality) {
  PackedView view;
  cv::imencode(".jpg", grey, view.jpeg, {cv::IMWRITE_JPEG_QUALITY, jpeg_quality});
  view.jpeg.shrink_to_fit();
  // Every third node of a grid is itself a grid.
  const Grid grid = Grid::Over(grey.size(), 3 * depth.grid.stride_px);
  if (depth.Empty() || grid.Count() == 0) return view;

  const DepthMap thinned = depth.OnGrid(grid);
  cv::Mat deviation;
  cv::sqrt(thinned.variance, deviation);
  view.grid = grid;
  view.depth_unit = 1 / std::max(cv::mean(cv::abs(thinned.inverse_depth))[0], 1e-12);
  cv::merge(std::vector<cv::Mat>{thinned.inverse_depth, deviation}, view.depth);
  view.depth.convertTo(view.depth, CV_16F, view.depth_unit);
  return view;
}

cv::Mat1b PackedView::Grey() const {
  return cv::imdecode(jpeg, cv::IMREAD_GRAYSCALE | cv::IMREAD_IGNORE_ORIENTATION);
}

DepthMap PackedView::Depth() const {
  if (depth.empty()) return {};
  cv::Mat floats;
  depth.convertTo(floats, CV_32F, 1 / depth_unit);
  std::vector<cv::Mat> planes;
  cv::split(floats, planes);
  return {grid, planes[0], planes[1].mul(planes[1])};
}

}  // namespace flowslam
