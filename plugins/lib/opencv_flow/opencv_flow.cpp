#include "flowslam/toolkit/opencv_flow.h"

#include <opencv2/imgproc.hpp>

namespace flowslam {
namespace {

/// These methods search only a few patches far at their coarsest level, and beyond that they lock
/// on to whatever repeats. So they are asked only for what the prediction leaves: if the rest is r,
/// the flow at x is r(x) + predicted(x + r(x)).
cv::Mat2f FlowFromPrediction(cv::DenseOpticalFlow& method, const FlowRequest& request) {
  // The prediction has holes and steps, which would tear the warped image.
  constexpr double kSmoothingPx = 24;
  cv::Mat2f smooth;
  cv::GaussianBlur(request.predicted_flow, smooth, {}, kSmoothingPx / request.grid.stride_px, 0,
                   cv::BORDER_REPLICATE);
  const Grid pixels = Grid::Over(request.first.grey.size(), 1);
  const cv::Mat2f predicted = Regrid(smooth, request.grid, pixels, cv::INTER_LINEAR);
  cv::Mat rest;
  method.calc(request.first.grey,
              SampleAlongFlow(request.second.grey, predicted, cv::BORDER_REPLICATE), rest);
  return cv::Mat2f(rest + SampleAlongFlow(predicted, rest, cv::BORDER_REPLICATE));
}

/// Whether two patches have texture, and correlate.
bool LookAlike(const cv::Mat1b& first, const cv::Mat1b& second, cv::Point centre) {
  constexpr int kRadiusPx = 4;
  constexpr double kMinVariance = 0.5;  // Of the grey values. Less is quantisation.
  constexpr double kMinCorrelation = 0.7;
  const cv::Rect patch =
      cv::Rect(centre.x - kRadiusPx, centre.y - kRadiusPx, 2 * kRadiusPx + 1, 2 * kRadiusPx + 1) &
      cv::Rect({}, first.size());
  int sum_a = 0;
  int sum_b = 0;
  int sum_aa = 0;
  int sum_ab = 0;
  int sum_bb = 0;
  for (int y = patch.y; y < patch.br().y; ++y) {
    for (int x = patch.x; x < patch.br().x; ++x) {
      const int a = first(y, x);
      const int b = second(y, x);
      sum_a += a;
      sum_b += b;
      sum_aa += a * a;
      sum_ab += a * b;
      sum_bb += b * b;
    }
  }
  const double count = patch.area();
  const auto covariance = [&](int products, int left, int right) {
    return (products - left * (right / count)) / count;
  };
  const double variance_a = covariance(sum_aa, sum_a, sum_a);
  const double variance_b = covariance(sum_bb, sum_b, sum_b);
  return std::min(variance_a, variance_b) >= kMinVariance &&
         covariance(sum_ab, sum_a, sum_b) >= kMinCorrelation * std::sqrt(variance_a * variance_b);
}

}  // namespace

FlowResult RunOpenCvFlow(cv::DenseOpticalFlow& method, const FlowRequest& request) {
  const cv::Mat1b& first = request.first.grey;
  cv::Mat dense;
  if (request.predicted_flow.empty()) {
    method.calc(first, request.second.grey, dense);
  } else {
    dense = FlowFromPrediction(method, request);
  }
  FlowResult result{SampleOnGrid(dense, request.grid), cv::Mat1b(request.grid.Size(), 0), {}, {}};
  const cv::Mat1b warped = SampleAlongFlow(request.second.grey, dense, cv::BORDER_REPLICATE);
  for (int row = 0; row < request.grid.rows; ++row) {
    for (int col = 0; col < request.grid.cols; ++col) {
      const cv::Point pixel = request.grid.Point(col, row);
      const cv::Point target = pixel + cv::Point(cv::Point2f(result.flow(row, col)));
      if (cv::Rect({}, first.size()).contains(target) && LookAlike(first, warped, pixel)) {
        result.valid(row, col) = 255;
      }
    }
  }
  return result;
}

}  // namespace flowslam
