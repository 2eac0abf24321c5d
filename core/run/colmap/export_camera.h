#pragma once

#include <opencv2/core/mat.hpp>

#include "flowslam/calibration.h"
#include "flowslam/lens_estimate.h"

namespace flowslam {

/// The camera of the exported images: a pinhole with its centre in the middle, since some tools
/// assume that, and with as wide a view as the real lens fills.
///
/// An exported pixel is a ray. `refined` shows that ray in a tracked frame, with the distortion and
/// the skew of a rolling shutter that the Refiner found to be left. And `stored` shows the tracked
/// frame's pixel in the image as it came.
class ExportCamera {
 public:
  /// `tracked` is the pinhole that the tracked frames were taken to have.
  ExportCamera(const LensEstimate& refined, const Camera& tracked, const Calibration& stored,
               cv::Size size);

  const Camera& Pinhole() const { return pinhole_; }

  Eigen::Vector2d FromTracked(const Eigen::Vector2d& pixel,
                              const Eigen::Vector3d& turn_per_frame) const;

  /// For each exported pixel, its place in the tracked frame.
  cv::Mat2f TrackedPixels(const Eigen::Vector3d& turn_per_frame) const;
  /// And from those, its place in the stored image.
  cv::Mat2f StoredPixels(const cv::Mat2f& tracked_pixels) const;

 private:
  Eigen::Vector2d ToTracked(const Eigen::Vector2d& pixel,
                            const Eigen::Vector3d& turn_per_frame) const;
  bool IsFilled() const;

  LensEstimate refined_;
  Camera tracked_;
  Calibration stored_;
  Camera pinhole_;
};

}  // namespace flowslam
