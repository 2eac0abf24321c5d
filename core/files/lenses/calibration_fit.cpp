// Brings a calibration and the frames together.
#include <fmt/ranges.h>

#include <numbers>

#include "flowslam/error.h"
#include "lenses/calibration.h"
#include "lenses/projection.h"

namespace flowslam {
namespace {

/// The size that a calibration which states none was made for. Its centre lies near the middle of
/// that. A crop may move the centre some way, but only resizing moves it alike on both axes.
cv::Size2d SizeFromCentre(const Camera& camera, const cv::Size2d& frames) {
  constexpr double kMaxCropped = 0.4;
  constexpr double kLeastResized = 0.15;
  const double across = 2 * camera.cx / frames.width;
  const double down = 2 * camera.cy / frames.height;
  const bool alike = std::abs(across - down) < kLeastResized * across;
  const double change = alike ? std::abs((across + down) / 2 - 1)
                              : std::max(std::abs(across - 1), std::abs(down - 1));
  if (change < (alike ? kLeastResized : kMaxCropped)) return frames;
  return alike ? frames * across : cv::Size2d(2 * camera.cx, 2 * camera.cy);
}

/// Why a calibration for `made` does not serve the frames, and what to do. Empty if it does.
std::string ObstacleToResizing(const cv::Size2d& made, const FrameShape& frames, Resizing allowed) {
  const auto has_shape_of = [&](const cv::Size2d& size) {
    return std::abs(made.aspectRatio() / size.aspectRatio() - 1) < 0.02;
  };
  if (has_shape_of(frames.size) || has_shape_of(frames.Shown())) {
    return allowed == Resizing::kNone ? "pass --rescale-calib if the images were resized" : "";
  }
  if (has_shape_of({frames.Shown().height, frames.Shown().width})) {
    return "calibrate in the frames' orientation, since --rescale-calib cannot turn a calibration";
  }
  if (allowed == Resizing::kAnyShape) return "";
  return "that is a change of shape. If the frames are a crop, calibrate in that mode, or leave "
         "the calibration out and the lens will be found. If they were squeezed, pass "
         "--rescale-calib and set input.stretch_calib=true";
}

void RequirePossibleFieldOfView(const Calibration& calibration) {
  const double widest_deg = calibration.lens == Lens::kEquidistant ? 300 : 165;
  if (calibration.FieldOfViewDeg() <= widest_deg) return;
  throw InputError(
      fmt::format("{}: a focal length of {:.4g} gives these frames a field of view of {:.0f} "
                  "degrees, which no such lens has; give it in pixels, not in millimetres",
                  calibration.source, calibration.camera.fx, calibration.FieldOfViewDeg()));
}

/// A coefficient means little alone, since a narrow or a rational lens has large ones that cancel.
/// So this looks at what they do together, to rays two thirds of the way to the corners.
void RequirePossibleDistortion(const Calibration& calibration) {
  constexpr double kMaxShift = 0.7;  // As a share of the distance from the centre.
  const Camera& camera = calibration.camera;
  Calibration undistorted = calibration;
  std::fill(undistorted.distortion.begin(), undistorted.distortion.end(), 0);
  for (const double across : {-1.0, 1.0}) {
    for (const double down : {-1.0, 1.0}) {
      const Eigen::Vector3d ray(across * camera.width / (3 * camera.fx),
                                down * camera.height / (3 * camera.fy), 1);
      const Eigen::Vector2d plain = StoredPixel(undistorted, ray);
      const double shift = (StoredPixel(calibration, ray) - plain).norm();
      if (shift <= kMaxShift * (plain - Eigen::Vector2d(camera.cx, camera.cy)).norm()) continue;
      throw InputError(fmt::format(
          "{}: the distortion {:.4g} would move a point of the frame by {:.0f} px, as no lens "
          "does; check the coefficients, their order and the model, or calibrate again",
          calibration.source, fmt::join(WithoutTrailingZeros(calibration.distortion), " "), shift));
    }
  }
}

}  // namespace

double Calibration::FieldOfViewDeg() const {
  const double reach = camera.width / (2 * camera.fx);
  return (lens == Lens::kEquidistant ? reach : std::atan(reach)) * 360 / std::numbers::pi;
}

Calibration PlainLens(std::string source, double fx, const FrameShape& frames) {
  const auto [width, height] = frames.size;
  return {std::move(source),
          {width, height, fx, fx * frames.pixel_aspect, (width - 1) / 2.0, (height - 1) / 2.0}};
}

Calibration CalibrationFromFov(double horizontal_fov_deg, const FrameShape& frames) {
  return PlainLens("--fov",
                   frames.size.width / (2 * std::tan(horizontal_fov_deg * std::numbers::pi / 360)),
                   frames);
}

Camera Resized(const Camera& camera, cv::Size size) {
  if (size == cv::Size(camera.width, camera.height)) return camera;
  const double x = static_cast<double>(size.width) / camera.width;
  const double y = static_cast<double>(size.height) / camera.height;
  return {size.width,
          size.height,
          camera.fx * x,
          camera.fy * y,
          (camera.cx + 0.5) * x - 0.5,
          (camera.cy + 0.5) * y - 0.5};
}

Calibration FitToImage(Calibration calibration, const FrameShape& frames, Resizing allowed) {
  Camera& camera = calibration.camera;
  const bool states_size = camera.width > 0;
  if (!states_size) {
    const cv::Size2d size = SizeFromCentre(camera, frames.size);
    SetImageSize(camera, size.width, size.height, calibration.source);
  }
  if (const cv::Size made(camera.width, camera.height); made != frames.size) {
    if (const std::string obstacle = ObstacleToResizing(made, frames, allowed); !obstacle.empty()) {
      throw InputError(fmt::format(
          "the frames are {}x{}, but {} {} {}x{}; {}{}", frames.size.width, frames.size.height,
          calibration.source, states_size ? "is for" : "has the centre of about", made.width,
          made.height, obstacle, states_size ? "" : ", or use a format that states the size"));
    }
  }
  camera = Resized(camera, frames.size);
  RequirePossibleFieldOfView(calibration);
  RequirePossibleDistortion(calibration);
  return calibration;
}

}  // namespace flowslam
