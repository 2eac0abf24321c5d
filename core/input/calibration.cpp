#include <fmt/format.h>

#include <algorithm>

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
  distortion = WithoutTrailingZeros(distortion);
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

std::string FormatCalibration(const Calibration& calibration) {
  const Camera& camera = calibration.camera;
  const std::vector<double> distortion = ListedDistortion(calibration);
  const bool fisheye = calibration.lens == Lens::kEquidistant;
  return fmt::format(R"(image_width: {}
image_height: {}
camera_matrix: {{rows: 3, cols: 3, data: [{}, 0, {}, 0, {}, {}, 0, 0, 1]}}
distortion_model: {}
distortion_coefficients: {{rows: 1, cols: {}, data: [{}]}}
)",
                     camera.width, camera.height, camera.fx, camera.cx, camera.fy, camera.cy,
                     fisheye                 ? "equidistant"
                     : distortion.size() > 5 ? "rational_polynomial"
                                             : "plumb_bob",
                     distortion.size(), fmt::join(distortion, ", "));
}

std::vector<double> WithoutTrailingZeros(std::vector<double> distortion) {
  while (!distortion.empty() && distortion.back() == 0) distortion.pop_back();
  return distortion;
}

std::vector<double> ListedDistortion(const Calibration& calibration) {
  std::vector<double> values = WithoutTrailingZeros(calibration.distortion);
  const std::array<std::size_t, 4> lengths{calibration.lens == Lens::kEquidistant ? 4U : 5U, 8, 12,
                                           14};
  values.resize(*std::lower_bound(lengths.begin(), lengths.end() - 1, values.size()));
  return values;
}

}  // namespace flowslam
