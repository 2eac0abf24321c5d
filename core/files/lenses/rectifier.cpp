#include "lenses/rectifier.h"

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

#include "flowslam/grid.h"
#include "images/image_file.h"

namespace flowslam {

/// Undistortion stretches the rim of a wide lens, so a pinhole of its own size and focal length
/// would lose much of it. This one holds more, at the cost of more pixels and of a less sharp
/// middle.
static Camera PinholeFor(const Calibration& calibration, cv::Size size) {
  constexpr double kLeastWideRad = 50 / kDegreesPerRadian;
  // Here a pinhole already stretches the picture ninefold.
  constexpr double kWidestRad = 71 / kDegreesPerRadian;
  constexpr double kMostPixels = 1.5;  // As a multiple of the image's.
  const Camera own = Resized(calibration.camera, size);
  const Eigen::Array2d own_reach(own.width / (2 * own.fx), own.height / (2 * own.fy));
  const Eigen::Array2d angles =
      own_reach.unaryExpr([&](double radius) { return AngleAtRadius(calibration, radius); });
  const Eigen::Array2d widening = (angles.min(kWidestRad).tan() / own_reach).max(1);
  if (angles.maxCoeff() < kLeastWideRad || widening.maxCoeff() < 1.01) return own;
  const double shrink = std::min(1.0, std::sqrt(kMostPixels / widening.prod()));
  Camera wide = Resized(
      own, {cvCeil(shrink * widening.x() * own.width), cvCeil(shrink * widening.y() * own.height)});
  wide.fx = shrink * own.fx;
  wide.fy = shrink * own.fy;
  return wide;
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
      camera_(pinhole.value_or(PinholeFor(calibration, shrunk_))),
      full_size_(cvRound(1.0 * camera_.width * calibration.camera.width / shrunk_.width),
                 cvRound(1.0 * camera_.height * calibration.camera.height / shrunk_.height)) {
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
