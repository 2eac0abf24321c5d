// Rendered footage through lenses that are no plain pinholes.
#pragma once

#include "tests/support/footage.h"

namespace flowslam::testing {

using PoseOfFrame = std::function<Eigen::Isometry3d(int frame)>;

/// As 360-degree pictures.
Footage FootageOfSphere(const Scene& scene, cv::Size size, int count, const PoseOfFrame& pose_at);

/// A lens of this model whose true view is so wide. Its centre is `off_centre` from the middle.
Calibration LensOfView(Lens kind, double fov_deg, double k1, cv::Size size,
                       const Eigen::Vector2d& off_centre = {0, 0});

Footage FootageThrough(const Calibration& lens, const Scene& scene, int count,
                       const PoseOfFrame& pose_at);

}  // namespace flowslam::testing
