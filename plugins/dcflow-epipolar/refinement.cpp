#include "refinement.h"

#include <tbb/parallel_for.h>

#include <opencv2/imgproc.hpp>

#include "flowslam/uncertainty_model.h"
#include "kernels/alignment.h"

namespace flowslam::dcflow {
namespace {

constexpr int kMaxIterations = 6;
constexpr float kConvergedPx = 0.06F;
// A discrete match is good to about a cell. An alignment that leaves it has slipped.
constexpr float kMaxCorrectionPx = 3;
constexpr float kDiscreteSigmaPx = 1.5F;
// Of a grey value, from quantisation and compression. No residual is believed to be smaller.
constexpr float kNoiseVariance = 0.5F;
// Smoothing makes about this many pixels count as one.
constexpr float kCorrelatedPixels = 4;
// A patch's summed squared gradients, over its noise variance, when it holds noise alone.
constexpr float kNoiseGradients = 20;
// Bounds the deviation along a perfect edge at about 20 px.
constexpr float kLeastInformation = 0.5F;
// Half a grey level a pixel, over a patch. Less than that is quantisation.
constexpr float kMinGradientEnergy = 16;
constexpr float kMinCorrelation = 0.7F;
constexpr int kDerivativeWindowPx = 36;

struct Alignment {
  cv::Vec2f flow;
  cv::Vec3f covariance;
};

QuadImage View(const cv::Mat1i& packed) { return {packed[0], packed.cols, packed.rows}; }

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

/// Inverse compositional Gauss-Newton on the shift, invariant to gain and offset. The discrete
/// match is a weak prior, which holds the patch in place along an edge.
std::optional<Alignment> Align(const QuadImage& first, const QuadImage& second, cv::Point pixel,
                               cv::Vec2f start, const cv::Matx22f& deformation) {
  const cv::Point corner(std::clamp(pixel.x - kPatchSide / 2, 1, first.width - kPatchSide - 1),
                         std::clamp(pixel.y - kPatchSide / 2, 1, first.height - kPatchSide - 1));
  Patch patch;
  ExtractPatch(first, corner.x, corner.y, patch);
  if (patch.xx + patch.yy < kMinGradientEnergy) return {};

  const cv::Vec2f centre(static_cast<float>(pixel.x), static_cast<float>(pixel.y));
  const cv::Vec2f to_corner(static_cast<float>(corner.x - pixel.x),
                            static_cast<float>(corner.y - pixel.y));
  // A gain absorbs the part of the gradients that looks like the patch itself.
  const cv::Vec2f along_grey(patch.grey_x, patch.grey_y);
  const cv::Matx22f hessian = cv::Matx22f(patch.xx, patch.xy, patch.xy, patch.yy) -
                              along_grey * along_grey.t() * (1 / (patch.grey_grey + 1));
  cv::Vec2f shift;
  float variance = 0;
  float correlation = 0;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const cv::Vec2f origin = centre + start + deformation * (shift + to_corner);
    const PatchProducts products =
        ComparePatch(patch, second,
                     {origin[0], origin[1], deformation(0, 0), deformation(0, 1), deformation(1, 0),
                      deformation(1, 1)});
    const float gain = std::sqrt(patch.grey_grey / (products.warped_warped + 1e-3F));
    correlation = gain * products.warped_grey / (patch.grey_grey + 1e-3F);
    variance = kNoiseVariance +
               std::max(0.0F, 2 * patch.grey_grey * (1 - correlation)) / (kPatchSide * kPatchSide);
    const float prior = variance * kCorrelatedPixels / (kDiscreteSigmaPx * kDiscreteSigmaPx);
    const cv::Matx22f inverse = (hessian + cv::Matx22f::eye() * prior).inv();
    const cv::Vec2f step =
        inverse * (correlation * along_grey -
                   gain * cv::Vec2f(products.warped_x, products.warped_y) - prior * shift);
    shift += step;
    if (!(shift.dot(shift) < kMaxCorrectionPx * kMaxCorrectionPx)) return {};
    if (step.dot(step) < kConvergedPx * kConvergedPx) break;
  }
  const cv::Vec2f flow = start + deformation * shift;
  const cv::Vec2f target = centre + flow;
  const cv::Rect2f inside(2, 2, static_cast<float>(second.width - 5),
                          static_cast<float>(second.height - 5));
  if (correlation < kMinCorrelation || !inside.contains(target)) return {};
  // Noise has gradients too. The second term discounts a direction that has little else.
  const cv::Matx22f spread =
      (hessian * (1 / variance) + cv::Matx22f::eye() * kLeastInformation).inv();
  const cv::Matx22f covariance = deformation * (spread + spread * spread * kNoiseGradients) *
                                 deformation.t() * kCorrelatedPixels;
  return Alignment{flow, {covariance(0, 0), covariance(0, 1), covariance(1, 1)}};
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

cv::Mat1i PackForRefinement(const cv::Mat1b& grey) {
  cv::Mat1b smooth;
  cv::GaussianBlur(grey, smooth, {3, 3}, 0);
  cv::copyMakeBorder(smooth, smooth, 0, 1, 0, 1, cv::BORDER_REPLICATE);
  cv::Mat1i packed(grey.size());
  for (int y = 0; y < grey.rows; ++y) PackQuads(smooth[y], smooth[y + 1], grey.cols, packed[y]);
  return packed;
}

cv::Mat3f RefineMatches(const cv::Mat1i& first, const cv::Mat1i& second, bool need_support,
                        FlowField& field) {
  std::array<cv::Mat2f, 2> derivatives;
  tbb::parallel_for(0, 2, [&](int axis) {
    derivatives[axis] = FlowDerivative(field, {1 - axis, axis});
  });
  cv::Mat3f covariance(field.grid.Size(), InvertSymmetric(IsotropicInformation(kLargestSigmaPx)));
  tbb::parallel_for(0, field.grid.rows, [&](int row) {
    for (int col = 0; col < field.grid.cols; ++col) {
      if (field.valid(row, col) == 0) continue;
      const cv::Vec2f by_x = derivatives[0](row, col);
      const cv::Vec2f by_y = derivatives[1](row, col);
      const cv::Matx22f deformation(1 + by_x[0], by_y[0], by_x[1], 1 + by_y[1]);
      const cv::Point pixel = field.grid.Point(col, row);
      const auto alignment =
          Align(View(first), View(second), pixel, field.flow(row, col), deformation);
      if (alignment) {
        field.flow(row, col) = alignment->flow;
        covariance(row, col) = alignment->covariance;
      } else {
        field.valid(row, col) = 0;
      }
    }
  });
  if (need_support) field.valid = SupportedNodes(field, covariance, derivatives);
  return covariance;
}

}  // namespace flowslam::dcflow
