// What a real camera does to a picture: blur, a rolling shutter, a hand on the lens, and noise.
#pragma once

#include "rendering/scene.h"

namespace flowslam {

/// The middle of a row's exposure, in frames.
double TimeOfRow(const Scene& scene, int frame, int y);

/// Smears each pixel along the way that the camera's motion takes it during the exposure.
cv::Mat1f WithMotionBlur(const cv::Mat1f& light, const cv::Mat1f& depth, const Scene& scene,
                         int frame);

/// The camera's pose at each row of one frame.
class FramePoses {
 public:
  FramePoses(const Scene& scene, int frame);

  const Eigen::Isometry3d& WorldFromRow(int y) const { return world_from_row_[y]; }
  /// A point of the world, as the camera stands at the row that sees it.
  Eigen::Vector3d InCamera(const Eigen::Vector3d& point_in_world) const;

 private:
  const Scene& scene_;
  std::vector<Eigen::Isometry3d> world_from_row_;
  std::vector<Eigen::Isometry3d> row_from_world_;
};

/// Darkens what a hand covers, and returns the mask of that.
cv::Mat1b CoverWithHand(const Scene& scene, int frame, cv::Mat1f& light);

cv::Mat1b WithNoise(const cv::Mat1f& light, const Sensor& sensor, int frame);

}  // namespace flowslam
