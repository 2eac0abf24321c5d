#pragma once

#include <optional>

#include "flowslam/frame.h"
#include "lenses/calibration.h"
#include "lenses/projection.h"

namespace flowslam {

cv::Size ShrunkToFit(cv::Size size, int max_side_px);

/// Turns a camera's images into the pinhole frames of the working size that the pipeline takes.
class Rectifier {
 public:
  /// `mask` has the calibration's size, or is empty. Without `pinhole`, the frames keep their own
  /// size, focal length and centre, unless that would cut off much of a wide lens's view.
  Rectifier(const Calibration& calibration, int max_side_px, const cv::Mat1b& mask,
            const std::optional<Camera>& pinhole = {});

  const Camera& Pinhole() const { return camera_; }
  /// The size that the pinhole would have if the images were not shrunk.
  cv::Size FullSize() const { return full_size_; }

  /// From a grey or BGR image of 8 bits.
  Frame Rectify(const cv::Mat& image) const;
  /// Takes the nearest pixel, since a mean across an edge would lie on neither side.
  cv::Mat1f RectifyDepth(cv::Mat1f depth) const;

 private:
  cv::Mat Warp(cv::Mat image, int border) const;

  cv::Size shrunk_;  ///< The size at which the images are undistorted.
  Camera camera_;
  cv::Size full_size_;
  cv::Mat whole_pixels_;  ///< The two tables of cv::remap. Empty without distortion.
  cv::Mat fractions_;
  cv::Mat1b mask_;
};

}  // namespace flowslam
