#include "guided_matching.h"

#include <tbb/parallel_for.h>

#include "flowslam/uncertainty_model.h"
#include "patch_alignment.h"

namespace flowslam::dcflow {
namespace {

float MedianOfThree(float a, float b, float c) {
  return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

/// With no branches: in rows of three, it is the median of the largest minimum, the median of the
/// medians and the least maximum.
float MedianOfNine(const std::array<float, 9>& values) {
  float largest_minimum = -INFINITY;
  float least_maximum = INFINITY;
  std::array<float, 3> medians{};
  for (std::size_t row = 0; row < 3; ++row) {
    const float* three = &values[3 * row];
    largest_minimum = std::max(largest_minimum, std::min({three[0], three[1], three[2]}));
    least_maximum = std::min(least_maximum, std::max({three[0], three[1], three[2]}));
    medians[row] = MedianOfThree(three[0], three[1], three[2]);
  }
  return MedianOfThree(largest_minimum, MedianOfThree(medians[0], medians[1], medians[2]),
                       least_maximum);
}

/// The flow's derivative along one axis of the grid. It is the median of the differences round the
/// node, which ignores the border of an object.
cv::Vec2f MedianDerivative(const cv::Mat2f& flow, const Grid& grid, cv::Point node,
                           cv::Point axis) {
  constexpr int kSide = 3;
  constexpr int kSpanNodes = 2;
  const auto inside = [&](cv::Point at) {
    return cv::Point(std::clamp(at.x, 0, grid.cols - 1), std::clamp(at.y, 0, grid.rows - 1));
  };
  std::array<std::array<float, kSide * kSide>, 2> slopes{};
  for (int i = 0; i < kSide * kSide; ++i) {
    const cv::Point middle = inside(node + cv::Point(i % kSide - 1, i / kSide - 1));
    const cv::Point from = inside(middle - axis * (kSpanNodes / 2));
    const cv::Point to = inside(middle + axis * (kSpanNodes / 2));
    const int distance_px = std::max(1, (to - from).dot(axis)) * grid.stride_px;
    for (const int part : {0, 1}) {
      slopes[part][i] = (flow(to)[part] - flow(from)[part]) / static_cast<float>(distance_px);
    }
  }
  return {MedianOfNine(slopes[0]), MedianOfNine(slopes[1])};
}

std::optional<Alignment> MatchNode(const cv::Mat1i& first, const cv::Mat1i& second,
                                   const FlowRequest& request, cv::Point node) {
  // A patch whose area changes by more than this factor shows other detail.
  constexpr double kMaxAreaChange = 4;
  const cv::Point pixel = request.grid.Point(node.x, node.y);
  const cv::Vec2f predicted = request.predicted_flow(node);
  if (!cv::Rect({}, second.size()).contains(pixel + cv::Point(cv::Point2f(predicted)))) return {};
  const cv::Vec2f by_x = MedianDerivative(request.predicted_flow, request.grid, node, {1, 0});
  const cv::Vec2f by_y = MedianDerivative(request.predicted_flow, request.grid, node, {0, 1});
  const cv::Matx22f deformation(1 + by_x[0], by_y[0], by_x[1], 1 + by_y[1]);
  const double area = cv::determinant(deformation);
  if (area < 1 / kMaxAreaChange || area > kMaxAreaChange) return {};
  const cv::Vec2f rough = SearchPatch(first, second, pixel, predicted, deformation,
                                      static_cast<float>(request.tolerance_px));
  return AlignPatch(first, second, pixel, rough, deformation);
}

}  // namespace

bool SuitsGuidedMatching(const FlowRequest& request) {
  // Further out, one small patch alone is too often mistaken.
  constexpr double kMaxTolerancePx = 24;
  return !request.predicted_flow.empty() && !request.wanted.empty() && request.tolerance_px > 0 &&
         request.tolerance_px <= kMaxTolerancePx;
}

FlowResult MatchGuided(const cv::Mat1i& first, const cv::Mat1i& second,
                       const FlowRequest& request) {
  const cv::Size size = request.grid.Size();
  FlowResult result{request.predicted_flow.clone(), cv::Mat1b(size, 0),
                    cv::Mat3f(size, InvertSymmetric(IsotropicInformation(kLargestSigmaPx)))};
  tbb::parallel_for(0, size.height, [&](int row) {
    for (int col = 0; col < size.width; ++col) {
      if (request.wanted(row, col) == 0) continue;
      if (const auto alignment = MatchNode(first, second, request, {col, row})) {
        result.flow(row, col) = alignment->flow;
        result.valid(row, col) = 255;
        result.covariance(row, col) = alignment->covariance;
      }
    }
  });
  return result;
}

}  // namespace flowslam::dcflow
