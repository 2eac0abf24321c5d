// Where a calibration shows a ray, and how wide its view is.
#pragma once

#include <span>

#include "flowslam/calibration.h"

namespace flowslam {

/// The stored pixels that see points in front of the camera.
std::vector<Eigen::Vector2d> StoredPixels(const Calibration& calibration,
                                          std::span<const Eigen::Vector3d> rays);
Eigen::Vector2d StoredPixel(const Calibration& calibration, const Eigen::Vector3d& ray);

/// The angle to the axis of what is seen this many focal lengths from the centre. If the distortion
/// folds over before that, it is the angle at the fold.
double AngleAtRadius(const Calibration& calibration, double radius);

/// Across the frames' width, through the centre, and with the distortion.
double TrueFieldOfViewDeg(const Calibration& calibration);

}  // namespace flowslam
