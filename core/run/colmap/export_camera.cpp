#include "colmap/export_camera.h"

#include "lenses/calibration.h"
#include "lenses/projection.h"

namespace flowslam {
namespace {

bool IsWithinImage(const Eigen::Vector2d& pixel, const Camera& camera) {
  return pixel.minCoeff() >= -0.5 && pixel.x() <= camera.width - 0.5 &&
         pixel.y() <= camera.height - 0.5;
}

}  // namespace

ExportCamera::ExportCamera(const LensEstimate& refined, const Camera& tracked,
                           const Calibration& stored, cv::Size size)
    : refined_(refined),
      tracked_(tracked),
      stored_(stored),
      pinhole_(Resized(refined.camera, size)) {
  constexpr double kZoomStep = 1.002;
  // Beyond this the centre is near an edge. The masks then show what is left empty.
  constexpr int kMostSteps = 350;
  pinhole_.cx = (size.width - 1) / 2.0;
  pinhole_.cy = (size.height - 1) / 2.0;
  for (int step = 0; step < kMostSteps && !IsFilled(); ++step) {
    pinhole_.fx *= kZoomStep;
    pinhole_.fy *= kZoomStep;
  }
}

bool ExportCamera::IsFilled() const {
  constexpr int kSteps = 16;
  const Eigen::Vector2d last(pinhole_.width - 1, pinhole_.height - 1);
  for (int step = 0; step <= kSteps; ++step) {
    const double share = 1.0 * step / kSteps;
    for (const Eigen::Vector2d& place :
         {Eigen::Vector2d(share, 0), {share, 1}, {0, share}, {1, share}}) {
      const Eigen::Vector2d pixel = ToTracked(place.cwiseProduct(last), Eigen::Vector3d::Zero());
      if (!IsWithinImage(pixel, tracked_) ||
          !IsWithinImage(StoredPixel(stored_, tracked_.Ray(pixel)), stored_.camera)) {
        return false;
      }
    }
  }
  return true;
}

Eigen::Vector2d ExportCamera::FromTracked(const Eigen::Vector2d& pixel,
                                          const Eigen::Vector3d& turn_per_frame) const {
  return pinhole_.Project(
      refined_.Ray(pixel - refined_.readout * refined_.ShutterShift(pixel, turn_per_frame)));
}

Eigen::Vector2d ExportCamera::ToTracked(const Eigen::Vector2d& pixel,
                                        const Eigen::Vector3d& turn_per_frame) const {
  const Eigen::Vector2d unskewed = refined_.Project(pinhole_.Ray(pixel));
  return unskewed + refined_.readout * refined_.ShutterShift(unskewed, turn_per_frame);
}

cv::Mat2f ExportCamera::TrackedPixels(const Eigen::Vector3d& turn_per_frame) const {
  cv::Mat2f pixels(pinhole_.height, pinhole_.width);
  for (int y = 0; y < pixels.rows; ++y) {
    for (int x = 0; x < pixels.cols; ++x) {
      const Eigen::Vector2d pixel = ToTracked({x, y}, turn_per_frame);
      pixels(y, x) = cv::Vec2d(pixel.x(), pixel.y());
    }
  }
  return pixels;
}

cv::Mat2f ExportCamera::StoredPixels(const cv::Mat2f& tracked_pixels) const {
  cv::Mat2f pixels(tracked_pixels.size());
  std::vector<Eigen::Vector3d> rays(pixels.cols);
  for (int y = 0; y < pixels.rows; ++y) {
    for (int x = 0; x < pixels.cols; ++x)
      rays[x] = tracked_.Ray({tracked_pixels(y, x)[0], tracked_pixels(y, x)[1]});
    for (int x = 0; const Eigen::Vector2d& pixel : flowslam::StoredPixels(stored_, rays))
      pixels(y, x++) = cv::Vec2d(pixel.x(), pixel.y());
  }
  return pixels;
}

}  // namespace flowslam
