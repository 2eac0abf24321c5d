#include "patch_alignment.h"

#include <opencv2/imgproc.hpp>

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

QuadImage View(const cv::Mat1i& packed) { return {packed[0], packed.cols, packed.rows}; }

/// The patch round a pixel, moved inwards at the image's border.
class PlacedPatch {
 public:
  PlacedPatch(const cv::Mat1i& image, cv::Point pixel, const cv::Matx22f& deformation)
      : deformation_(deformation) {
    const cv::Point corner(std::clamp(pixel.x - kPatchSide / 2, 1, image.cols - kPatchSide - 1),
                           std::clamp(pixel.y - kPatchSide / 2, 1, image.rows - kPatchSide - 1));
    ExtractPatch(View(image), corner.x, corner.y, patch_);
    origin_ = cv::Vec2f(cv::Point2f(pixel)) + deformation * cv::Vec2f(cv::Point2f(corner - pixel));
  }

  const Patch& Values() const { return patch_; }

  PatchProducts Compare(const cv::Mat1i& other, cv::Vec2f flow) const {
    const cv::Vec2f origin = origin_ + flow;
    return ComparePatch(patch_, View(other),
                        {origin[0], origin[1], deformation_(0, 0), deformation_(0, 1),
                         deformation_(1, 0), deformation_(1, 1)});
  }

 private:
  Patch patch_;
  cv::Vec2f origin_;  ///< Where its corner lands with no flow.
  cv::Matx22f deformation_;
};

/// The steps of a straight edge across the pixels give it gradients along itself, which say nothing
/// of where on the edge a patch is. So what little it seems to know in that direction is
/// discounted.
cv::Matx22f StretchedAlongEdge(const cv::Matx22f& covariance, const cv::Matx22f& hessian) {
  // Of the gradients' energy across the edge.
  constexpr float kShareFromSteps = 0.04F;
  constexpr float kLargestSigmaAlongPx = 30;
  // The Hessian's eigenvalues are mean +- radius, and `along` projects onto the lesser one's axis.
  const float mean = (hessian(0, 0) + hessian(1, 1)) / 2;
  const float radius =
      std::sqrt((hessian(0, 0) - mean) * (hessian(0, 0) - mean) + hessian(0, 1) * hessian(0, 1)) +
      1e-6F;
  const cv::Matx22f along = (cv::Matx22f::eye() * (mean + radius) - hessian) * (0.5F / radius);
  const float from_steps =
      std::min(kShareFromSteps * (mean + radius) / std::max(mean - radius, 1e-3F), 100.F);
  const float stretch = 1 + from_steps * from_steps;
  return covariance +
         along * std::min(along.dot(covariance) * (stretch * stretch - 1),
                          kLargestSigmaAlongPx * kLargestSigmaAlongPx / kCorrelatedPixels);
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

// Inverse compositional Gauss-Newton on the shift, invariant to gain and offset. The discrete
// match is a weak prior, which holds the patch in place along an edge.
std::optional<Alignment> AlignPatch(const cv::Mat1i& first, const cv::Mat1i& second,
                                    cv::Point pixel, cv::Vec2f start,
                                    const cv::Matx22f& deformation) {
  const PlacedPatch placed(first, pixel, deformation);
  const Patch& patch = placed.Values();
  if (patch.xx + patch.yy < kMinGradientEnergy) return {};

  // A gain absorbs the part of the gradients that looks like the patch itself.
  const cv::Vec2f along_grey(patch.grey_x, patch.grey_y);
  const cv::Matx22f hessian = cv::Matx22f(patch.xx, patch.xy, patch.xy, patch.yy) -
                              along_grey * along_grey.t() * (1 / (patch.grey_grey + 1));
  cv::Vec2f shift;
  float variance = 0;
  float correlation = 0;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const PatchProducts products = placed.Compare(second, start + deformation * shift);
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
  const cv::Point2f target = cv::Point2f(pixel) + cv::Point2f(flow);
  const cv::Rect2f inside(2, 2, static_cast<float>(second.cols - 5),
                          static_cast<float>(second.rows - 5));
  if (correlation < kMinCorrelation || !inside.contains(target)) return {};
  // Noise has gradients too. The second term discounts a direction that has little else.
  const cv::Matx22f spread =
      (hessian * (1 / variance) + cv::Matx22f::eye() * kLeastInformation).inv();
  const cv::Matx22f by_noise = spread + spread * spread * kNoiseGradients;
  const auto in_second = [&](const cv::Matx22f& in_first) -> cv::Matx22f {
    return deformation * in_first * deformation.t() * kCorrelatedPixels;
  };
  const cv::Matx22f covariance = in_second(StretchedAlongEdge(by_noise, hessian));
  return Alignment{flow,
                   {covariance(0, 0), covariance(0, 1), covariance(1, 1)},
                   static_cast<float>(cv::trace(in_second(by_noise)))};
}

cv::Vec2f SearchPatch(const cv::Mat1i& first, const cv::Mat1i& second, cv::Point pixel,
                      cv::Vec2f start, const cv::Matx22f& deformation, float radius_px) {
  // The alignment converges from half of a step: surely of the finer one, and mostly of the
  // coarser.
  const float step_px = std::clamp(radius_px / 3, 2.0F, 3.0F);
  const PlacedPatch placed(first, pixel, deformation);
  const int steps = cvFloor(radius_px / step_px);
  // A patch that is this alike so near to the start is not sought any further.
  constexpr float kSureCorrelation = 0.93F;
  const float sure_likeness = kSureCorrelation * std::sqrt(placed.Values().grey_grey);
  cv::Vec2f best = start;
  float best_likeness = 0;
  const auto search_ring = [&](int inner, int outer) {
    for (int y = -outer; y <= outer; ++y) {
      for (int x = -outer; x <= outer; ++x) {
        if (x * x + y * y < inner * inner || x * x + y * y > outer * (outer + 1)) continue;
        const cv::Vec2f flow = start + cv::Vec2f(cv::Vec2i(x, y)) * step_px;
        const PatchProducts products = placed.Compare(second, flow);
        const float likeness = products.warped_grey / std::sqrt(products.warped_warped + 1e-3F);
        if (likeness > best_likeness) std::tie(best, best_likeness) = std::pair(flow, likeness);
      }
    }
  };
  search_ring(0, std::min(steps, 1));
  if (best_likeness < sure_likeness) search_ring(2, steps);
  return best;
}

}  // namespace flowslam::dcflow
