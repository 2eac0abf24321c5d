#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "core/input/calibration_formats.h"
#include "flowslam/error.h"

namespace flowslam {
namespace {

constexpr std::size_t kMaxCalibrationBytes = kMaxYamlBytes;

std::optional<Calibration> Recognise(const std::string& text, const std::string& source,
                                     const CameraChoice& choice) {
  const std::size_t start = text.find_first_not_of(" \t\n");
  if (start != std::string::npos && text[start] == '<') {
    return CalibrationFromTree(ParseOpenCvXml(text, source), choice);
  }
  if (auto calibration = CalibrationFromRows(SplitRows(text, source), choice)) return calibration;
  return CalibrationFromTree(ParseYaml(text, source), choice);
}

void Validate(Calibration& calibration) {
  const Camera& camera = calibration.camera;
  if (!(std::min(camera.fx, camera.fy) >= 1 && camera.Matrix().cwiseAbs().maxCoeff() < 1e7)) {
    throw InputError(
        fmt::format("{}: the focal length is {} by {}, with the centre at ({}, {}); give them in "
                    "pixels, from a finished calibration",
                    calibration.source, camera.fx, camera.fy, camera.cx, camera.cy));
  }
  std::vector<double>& distortion = calibration.distortion;
  const bool fisheye = calibration.lens == Lens::kEquidistant;
  while (!distortion.empty() && distortion.back() == 0) distortion.pop_back();
  const std::size_t most = fisheye ? 4 : 14;
  if (distortion.size() > most) {
    throw InputError(fmt::format(
        "{}: {} distortion coefficients, but this model has at most {}; check the model",
        calibration.source, distortion.size(), most));
  }
  if (fisheye || !distortion.empty()) distortion.resize(most);
}

}  // namespace

Camera CameraFromMatrix(const std::vector<double>& values, const std::string& where) {
  const std::size_t cols = values.size() / 3;
  if ((values.size() != 9 && values.size() != 12) || values[cols] != 0 || values[2 * cols] != 0 ||
      values[2 * cols + 2] != 1) {
    throw InputError(where +
                     ": not a camera matrix; it must read fx 0 cx, 0 fy cy, 0 0 1, row by row and "
                     "with decimal points");
  }
  return {0, 0, values[0], values[cols + 1], values[2], values[cols + 2]};
}

void SetImageSize(Camera& camera, double width, double height, const std::string& where) {
  if (std::min(width, height) < 1 || std::max(width, height) > 1e6) {
    throw InputError(
        fmt::format("{}: the image size is {}x{}; give it in pixels", where, width, height));
  }
  camera.width = static_cast<int>(width);
  camera.height = static_cast<int>(height);
}

void RefuseCameraModel(const std::string& where, const std::string& model) {
  throw InputError(
      fmt::format("{}: the camera model '{:.40}' is not supported; ours are pinhole with "
                  "radial-tangential distortion "
                  "(radtan, plumb_bob, rational_polynomial) and equidistant fisheye. Calibrate "
                  "with one of them",
                  where, model));
}

Calibration ParseCalibration(const std::string& text, const std::string& source,
                             const CameraChoice& choice) {
  std::optional<Calibration> calibration = Recognise(text, source, choice);
  if (!calibration) {
    throw InputError(source +
                     ": no calibration found in it; give a file from KITTI, EuRoC, Kalibr, ROS, "
                     "OpenCV, ORB-SLAM or COLMAP, "
                     "a 3x3 matrix, or `fx fy cx cy [distortion]`");
  }
  calibration->source = source;
  Validate(*calibration);
  return *calibration;
}

Calibration ReadCalibration(const std::filesystem::path& file, const CameraChoice& choice) {
  return ParseCalibration(ReadText(file, kMaxCalibrationBytes), file.string(), choice);
}

Calibration CalibrationFromFov(double horizontal_fov_deg, cv::Size image) {
  const double focal = image.width / (2 * std::tan(horizontal_fov_deg * std::numbers::pi / 360));
  return {
      "--fov",
      {image.width, image.height, focal, focal, (image.width - 1) / 2.0, (image.height - 1) / 2.0}};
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

Calibration FitToImage(Calibration calibration, cv::Size image, bool rescale) {
  Camera& camera = calibration.camera;
  if (camera.width == 0) {
    // The file gives no size, but its principal point is near the middle of the true one.
    constexpr double kMaxOffCentre = 0.2;
    const bool fits = std::max(std::abs(camera.cx / image.width - 0.5),
                               std::abs(camera.cy / image.height - 0.5)) < kMaxOffCentre;
    const double factor = fits ? 1 : 2 * camera.cx / image.width;
    if (!fits && !rescale) {
      throw InputError(
          fmt::format("the frames are {}x{}, but the principal point in {} suggests about "
                      "{:.0f}x{:.0f}; pass --rescale-calib if "
                      "the images were resized, or use a format that states the size",
                      image.width, image.height, calibration.source, 2 * camera.cx, 2 * camera.cy));
    }
    SetImageSize(camera, image.width * factor, image.height * factor, calibration.source);
  }
  if (cv::Size(camera.width, camera.height) != image) {
    const bool same_shape =
        std::abs(cv::Size(camera.width, camera.height).aspectRatio() / image.aspectRatio() - 1) <
        0.02;
    const bool turned =
        (camera.width > camera.height) != (image.width > image.height) && !same_shape;
    if (!rescale || turned) {
      throw InputError(fmt::format("the frames are {}x{}, but {} is for {}x{}; {}", image.width,
                                   image.height, calibration.source, camera.width, camera.height,
                                   turned ? "calibrate in the frames' orientation, since "
                                            "--rescale-calib cannot turn a calibration"
                                          : "pass --rescale-calib if the images were resized"));
    }
  }
  camera = Resized(camera, image);
  return calibration;
}

}  // namespace flowslam
