#include "flowslam/toolkit/opencv_flow.h"

#include <opencv2/imgproc.hpp>

namespace flowslam {
namespace {

cv::Mat1b Textured(const cv::Mat1b& grey) {
  constexpr int kMinContrast = 3;
  cv::Mat1b contrast;
  cv::morphologyEx(grey, contrast, cv::MORPH_GRADIENT, cv::Mat1b::ones(9, 9));
  return contrast >= kMinContrast;
}

}  // namespace

FlowResult RunOpenCvFlow(cv::DenseOpticalFlow& method, const FlowRequest& request) {
  cv::Mat dense;
  method.calc(request.first.grey, request.second.grey, dense);
  FlowResult result{SampleOnGrid(dense, request.grid),
                    SampleOnGrid(Textured(request.first.grey), request.grid),
                    {},
                    {}};
  const cv::Mat1b targets = Textured(request.second.grey);
  for (int row = 0; row < request.grid.rows; ++row) {
    for (int col = 0; col < request.grid.cols; ++col) {
      const cv::Point target =
          request.grid.Point(col, row) + cv::Point(cv::Point2f(result.flow(row, col)));
      if (!cv::Rect({}, targets.size()).contains(target) || targets(target) == 0) {
        result.valid(row, col) = 0;
      }
    }
  }
  return result;
}

}  // namespace flowslam
