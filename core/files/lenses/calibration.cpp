#include "lenses/calibration.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "flowslam/error.h"

namespace flowslam {

void SetImageSize(Camera& camera, double width, double height, const std::string& where) {
  if (std::min(width, height) < 1 || std::max(width, height) > 1e6) {
    throw InputError(
        fmt::format("{}: the image size is {}x{}; give it in pixels", where, width, height));
  }
  camera.width = static_cast<int>(width);
  camera.height = static_cast<int>(height);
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
