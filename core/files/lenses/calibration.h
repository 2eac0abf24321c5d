#pragma once

#include <opencv2/core/types.hpp>
#include <vector>

#include "flowslam/calibration.h"

namespace flowslam {

/// As a ROS camera_info file, which ParseCalibration reads back to the last bit.
std::string FormatCalibration(const Calibration& calibration);
std::vector<double> WithoutTrailingZeros(std::vector<double> distortion);
/// The fewest coefficients that hold the distortion and that OpenCV takes.
std::vector<double> ListedDistortion(const Calibration& calibration);

struct FrameShape {
  cv::Size size;
  double pixel_aspect = 1;  ///< A pixel's width over its height.

  /// As a player shows it, in the unit of a pixel's width.
  cv::Size2d Shown() const { return {1.0 * size.width, size.height / pixel_aspect}; }
};

/// A lens with no distortion, and with its centre in the middle.
Calibration PlainLens(std::string source, double fx, const FrameShape& frames);
Calibration CalibrationFromFov(double horizontal_fov_deg, const FrameShape& frames);

/// Throws InputError unless the size is one in pixels.
void SetImageSize(Camera& camera, double width, double height, const std::string& where);

/// What the user allows to be done to a calibration that was made for another size.
enum class Resizing { kNone, kSameShape, kAnyShape };

/// The calibration with the frames' size. Throws InputError if it cannot be that of these frames.
Calibration FitToImage(Calibration calibration, const FrameShape& frames, Resizing allowed);

Camera Resized(const Camera& camera, cv::Size size);

}  // namespace flowslam
