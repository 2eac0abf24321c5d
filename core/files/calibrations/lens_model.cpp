#include "calibrations/lens_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "flowslam/error.h"

namespace flowslam {

ModelKind KindOfModel(const std::string& name) {
  using Names = std::set<std::string>;
  const std::string plain = PlainName(name);
  if (Names{"none", "pinhole", "simplepinhole", "perspective", "rectified"}.contains(plain)) {
    return ModelKind::kPinhole;
  }
  if (Names{"radtan", "radialtangential", "plumbbob", "rationalpolynomial", "brown", "brownconrady",
            "opencv", "fullopencv", "simpleradial", "radial", "pinholefull", "pinholeradtan",
            "pinholeradtan8"}
          .contains(plain)) {
    return ModelKind::kRadialTangential;
  }
  if (Names{"equidistant", "equi", "fisheye", "opencvfisheye", "kannalabrandt", "kannalabrandt4",
            "kannalabrandt8", "kb4", "pinholeequi"}
          .contains(plain)) {
    return ModelKind::kEquidistant;
  }
  const std::array parts{"omni",      "sphere",       "spherical", "unified",      "equirect",
                         "fisheye",   "division",     "ocam",      "scaramuzza",   "ftheta",
                         "thinprism", "inversebrown", "equisolid", "stereographic"};
  const bool known =
      Names{"ds", "ucm", "eucm", "mei", "fov", "atan", "pinholefov"}.contains(plain) ||
      std::any_of(parts.begin(), parts.end(),
                  [&](const char* part) { return plain.find(part) != std::string::npos; });
  return known ? ModelKind::kUnsupported : ModelKind::kUnknown;
}

void RefuseCameraModel(const std::string& where, const std::string& model) {
  throw InputError(
      fmt::format("{}: the camera model '{:.40}'{} is not supported; ours are pinhole with "
                  "radial-tangential distortion and equidistant fisheye. Calibrate with one of "
                  "them, or pass --fov and the lens will be found",
                  where, model, model == "ds" ? " (double sphere)" : ""));
}

std::optional<Lens> ChosenLens(const CameraChoice& choice, std::optional<Lens> named) {
  if (choice.model == "auto") return named;
  return choice.model == "fisheye" ? Lens::kEquidistant : Lens::kRadialTangential;
}

bool LooksLikeFisheye(const Calibration& calibration) {
  constexpr double kMaxTangential = 0.01;
  constexpr double kMaxHalfWidthInFocalLengths = 1.2;  // 100 degrees.
  const std::vector<double>& values = calibration.distortion;
  return values.size() == 4 &&
         (std::max(std::abs(values[2]), std::abs(values[3])) > kMaxTangential ||
          calibration.camera.cx > kMaxHalfWidthInFocalLengths * calibration.camera.fx);
}

Calibration LensFromMatrix(const std::vector<double>& values, const std::string& where) {
  const std::size_t cols = values.size() / 3;
  const bool has_shape = (values.size() == 9 || values.size() == 12) && values[2 * cols + 2] == 1;
  Calibration calibration;
  double skew = 0;
  if (has_shape && values[cols] == 0 && values[2 * cols] == 0) {
    calibration.camera = {0, 0, values[0], values[cols + 1], values[2], values[cols + 2]};
    skew = values[1];
  } else if (has_shape && cols == 3 && values[1] == 0 && values[2] == 0 && values[5] == 0) {
    calibration.camera = {0, 0, values[0], values[4], values[6], values[7]};
    skew = values[3];
    calibration.warnings.push_back(
        where +
        ": the camera matrix was read column by column. If it is MATLAB's, whose pixels count from "
        "1, subtract 1 from its centre");
  } else {
    throw InputError(where +
                     ": not a camera matrix; it must read fx 0 cx, 0 fy cy, 0 0 1, row by row and "
                     "with decimal points");
  }
  if (std::abs(skew) > 1e-3 * std::abs(values[0])) {
    calibration.warnings.push_back(
        fmt::format("{}: the skew of {} is not used; calibrate without one", where, skew));
  }
  return calibration;
}

}  // namespace flowslam
