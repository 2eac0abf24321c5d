// Matching one patch of the first image at full size. `deformation` is the derivative of its place
// in the second image by its place in the first.
#pragma once

#include <opencv2/core.hpp>
#include <optional>

namespace flowslam::dcflow {

/// The full-size image as the alignment kernel reads it: lightly smoothed, and packed in quads.
cv::Mat1i PackForRefinement(const cv::Mat1b& grey);

struct Alignment {
  cv::Vec2f flow;
  cv::Vec3f covariance;
  float
      noise_variance;  ///< The part of its trace that is from noise, and not from being on an edge.
};

/// Lucas-Kanade from the flow `start`. Nothing unless it converges nearby, to a good likeness.
std::optional<Alignment> AlignPatch(const cv::Mat1i& first, const cv::Mat1i& second,
                                    cv::Point pixel, cv::Vec2f start,
                                    const cv::Matx22f& deformation);

/// The flow within `radius_px` of `start` at which the patch correlates best, to about a pixel.
cv::Vec2f SearchPatch(const cv::Mat1i& first, const cv::Mat1i& second, cv::Point pixel,
                      cv::Vec2f start, const cv::Matx22f& deformation, float radius_px);

}  // namespace flowslam::dcflow
