#include "refinement.h"

#include <tbb/parallel_for.h>

#include <opencv2/imgproc.hpp>

#include "flowslam/uncertainty_model.h"
#include "patch_alignment.h"

namespace flowslam::dcflow {
namespace {

constexpr int kDerivativeWindowPx = 36;

/// The flow's derivative along one axis of the grid, averaged over the neighbours that are on the
/// same surface.
cv::Mat2f FlowDerivative(const FlowField& field, cv::Point axis) {
  // A steeper change between two nodes is the border of an object.
  const float max_change_px = 0.6F * static_cast<float>(field.grid.stride_px) + 1;
  cv::Mat3f sums(field.grid.Size(), cv::Vec3f());
  for (int row = 0; row + axis.y < sums.rows; ++row) {
    for (int col = 0; col + axis.x < sums.cols; ++col) {
      const cv::Vec2f change = field.flow(row + axis.y, col + axis.x) - field.flow(row, col);
      if (field.valid(row, col) != 0 && field.valid(row + axis.y, col + axis.x) != 0 &&
          change.dot(change) < max_change_px * max_change_px) {
        sums(row, col) = {change[0], change[1], 1};
      }
    }
  }
  const int side = std::max(3, kDerivativeWindowPx / field.grid.stride_px) | 1;
  cv::boxFilter(sums, sums, -1, {side - axis.x, side - axis.y}, {-1, -1}, false,
                cv::BORDER_CONSTANT);
  cv::Mat2f derivative(sums.size());
  std::transform(sums.begin(), sums.end(), derivative.begin(), [&](const cv::Vec3f& sum) {
    return cv::Vec2f(sum[0], sum[1]) /
           (std::max(sum[2], 2.0F) * static_cast<float>(field.grid.stride_px));
  });
  return derivative;
}

/// On a smooth surface some patches align by chance, but their neighbours then do not follow.
cv::Mat1b SupportedNodes(const FlowField& field, const cv::Mat3f& covariance,
                         const std::array<cv::Mat2f, 2>& derivatives) {
  constexpr float kDerivativeVariance = 0.3F;  // Relative to the derivative squared.
  constexpr int kMinNeighbours = 3;
  const auto stride = static_cast<float>(field.grid.stride_px);
  const float tolerance_px = 0.5F + 0.08F * stride;
  const cv::Rect nodes({}, field.grid.Size());
  cv::Mat1b supported(field.grid.Size(), 0);
  tbb::parallel_for(0, field.grid.rows, [&](int row) {
    for (int col = 0; col < field.grid.cols; ++col) {
      if (field.valid(row, col) == 0) continue;
      const float noise = std::min(1.0F, covariance(row, col)[0] + covariance(row, col)[2]);
      int agreeing = -1;  // The node agrees with itself.
      for (int i = 0; i < 9 && agreeing < kMinNeighbours; ++i) {
        const cv::Point step(i % 3 - 1, i / 3 - 1);
        const cv::Point other = cv::Point(col, row) + step;
        if (!nodes.contains(other) || field.valid(other) == 0) continue;
        const cv::Vec2f expected =
            (derivatives[0](row, col) * step.x + derivatives[1](row, col) * step.y) * stride;
        const cv::Vec2f gap = field.flow(other) - field.flow(row, col) - expected;
        agreeing += static_cast<int>(gap.dot(gap) <
                                     tolerance_px * tolerance_px +
                                         kDerivativeVariance * expected.dot(expected) + noise);
      }
      if (agreeing >= kMinNeighbours) supported(row, col) = 255;
    }
  });
  return supported;
}

}  // namespace

AlignmentErrors RefineMatches(const cv::Mat1i& first, const cv::Mat1i& second, bool need_support,
                              FlowField& field) {
  std::array<cv::Mat2f, 2> derivatives;
  tbb::parallel_for(0, 2, [&](int axis) {
    derivatives[axis] = FlowDerivative(field, {1 - axis, axis});
  });
  cv::Mat3f covariance(field.grid.Size(), InvertSymmetric(IsotropicInformation(kLargestSigmaPx)));
  cv::Mat1f noise_variance(field.grid.Size(), INFINITY);
  tbb::parallel_for(0, field.grid.rows, [&](int row) {
    for (int col = 0; col < field.grid.cols; ++col) {
      if (field.valid(row, col) == 0) continue;
      const cv::Vec2f by_x = derivatives[0](row, col);
      const cv::Vec2f by_y = derivatives[1](row, col);
      const cv::Matx22f deformation(1 + by_x[0], by_y[0], by_x[1], 1 + by_y[1]);
      const cv::Point pixel = field.grid.Point(col, row);
      const auto alignment = AlignPatch(first, second, pixel, field.flow(row, col), deformation);
      if (alignment) {
        field.flow(row, col) = alignment->flow;
        covariance(row, col) = alignment->covariance;
        noise_variance(row, col) = alignment->noise_variance;
      } else {
        field.valid(row, col) = 0;
      }
    }
  });
  if (need_support) field.valid = SupportedNodes(field, covariance, derivatives);
  return {covariance, noise_variance};
}

}  // namespace flowslam::dcflow
