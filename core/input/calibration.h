#pragma once

#include <filesystem>
#include <opencv2/core/types.hpp>
#include <optional>
#include <vector>

#include "flowslam/geometry.h"

namespace flowslam {

enum class Lens { kRadialTangential, kEquidistant };

struct Calibration {
  std::string source;  ///< The file, for messages.
  Camera camera;       ///< Its size is 0 if the file gives none.
  Lens lens = Lens::kRadialTangential;
  std::vector<double> distortion;  ///< In OpenCV's order. Empty if there is none.
};

/// Picks one camera from a file that describes several.
struct CameraChoice {
  int index = 0;
  cv::Size image;
};

/// Recognises the format from decoded text. Throws InputError.
Calibration ParseCalibration(const std::string& text, const std::string& source,
                             const CameraChoice& choice);
Calibration ReadCalibration(const std::filesystem::path& file, const CameraChoice& choice);

Calibration CalibrationFromFov(double horizontal_fov_deg, cv::Size image);

/// The calibration with the image's size. One made for another size is refused unless `rescale`.
Calibration FitToImage(Calibration calibration, cv::Size image, bool rescale);

Camera Resized(const Camera& camera, cv::Size size);

}  // namespace flowslam
