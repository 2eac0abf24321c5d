#include "lenses/rectifier.h"

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

#include "flowslam/grid.h"
#include "images/image_file.h"

namespace flowslam {

Eigen::Vector2d StoredPixel(const Calibration& calibration, const Eigen::Vector3d& ray) {
  const std::vector<cv::Point3d> points{{ray.x(), ray.y(), ray.z()}};
  const cv::Vec3d none(0, 0, 0);
  std::vector<cv::Point2d> seen;
  if (calibration.lens == Lens::kEquidistant) {
    cv::fisheye::projectPoints(points, seen, none, none, cv::Matx33d::eye(),
                               calibration.distortion);
  } else {
    cv::projectPoints(points, none, none, cv::Matx33d::eye(), calibration.distortion, seen);
  }
  return calibration.camera.Project({seen[0].x, seen[0].y, 1});
}

/// The one radial term that bends a ray half way to the corner as the whole lens does.
static double EquivalentK1(const Calibration& calibration) {
  const Camera& camera = calibration.camera;
  const double r = std::hypot(camera.width / camera.fx, camera.height / camera.fy) / 4;
  const double width = camera.Ray(StoredPixel(calibration, {r, 0, 1})).x() -
                       camera.Ray(StoredPixel(calibration, {-r, 0, 1})).x();
  return (width / (2 * r) - 1) / (r * r);
}

cv::Size ShrunkToFit(cv::Size size, int max_side_px) {
  const double shrink =
      std::min(1.0, static_cast<double>(max_side_px) / std::max(size.width, size.height));
  return {std::max(1, cvRound(size.width * shrink)), std::max(1, cvRound(size.height * shrink))};
}

Rectifier::Rectifier(const Calibration& calibration, int max_side_px, const cv::Mat1b& mask,
                     const std::optional<Camera>& pinhole)
    : shrunk_(ShrunkToFit({calibration.camera.width, calibration.camera.height}, max_side_px)),
      // The pinhole keeps the focal length, so the middle of the image keeps its sharpness.
      camera_(pinhole.value_or(Resized(calibration.camera, shrunk_))) {
  const auto matrix = [](const Camera& camera) {
    return cv::Matx33d(camera.fx, 0, camera.cx, 0, camera.fy, camera.cy, 0, 0, 1);
  };
  const Camera own = Resized(calibration.camera, shrunk_);
  const cv::Size size(camera_.width, camera_.height);
  if (calibration.lens == Lens::kEquidistant) {
    cv::fisheye::initUndistortRectifyMap(matrix(own), calibration.distortion, cv::Matx33d::eye(),
                                         matrix(camera_), size, CV_16SC2, whole_pixels_,
                                         fractions_);
  } else if (!calibration.distortion.empty() || !own.SeesSameRays(camera_)) {
    cv::initUndistortRectifyMap(matrix(own), calibration.distortion, cv::noArray(), matrix(camera_),
                                size, CV_16SC2, whole_pixels_, fractions_);
  }
  if (!whole_pixels_.empty()) camera_.removed_k1 = EquivalentK1(calibration);
  if (mask.empty() && whole_pixels_.empty()) return;
  // No patch may reach beyond the stored image either.
  mask_ = ClearOfPatches(Warp(mask.empty() ? cv::Mat1b(shrunk_, 255) : cv::Mat1b(mask != 0),
                              cv::BORDER_CONSTANT) == 255);
}

cv::Mat Rectifier::Warp(cv::Mat image, int border) const {
  if (image.size() != shrunk_) cv::resize(image, image, shrunk_, 0, 0, cv::INTER_AREA);
  if (whole_pixels_.empty()) return image;
  cv::Mat undistorted;
  cv::remap(image, undistorted, whole_pixels_, fractions_, cv::INTER_LINEAR, border);
  return undistorted;
}

Frame Rectifier::Rectify(const cv::Mat& image) const {
  Frame frame = FrameFromImage(Warp(image, cv::BORDER_REPLICATE));
  frame.mask = mask_;
  return frame;
}

cv::Mat1f Rectifier::RectifyDepth(cv::Mat1f depth) const {
  if (depth.size() != shrunk_) cv::resize(depth, depth, shrunk_, 0, 0, cv::INTER_NEAREST_EXACT);
  if (whole_pixels_.empty()) return depth;
  cv::Mat1f undistorted;
  cv::remap(depth, undistorted, whole_pixels_, fractions_, cv::INTER_NEAREST);
  return undistorted;
}

}  // namespace flowslam
