#pragma once

#include <filesystem>

#include "lenses/calibration.h"

namespace flowslam {

/// What a file may leave open.
struct CameraChoice {
  int index = 0;               ///< Among the cameras of a rig.
  cv::Size image;              ///< Of the frames.
  std::string model = "auto";  ///< As input.lens_model.
};

std::vector<std::string> CalibrationFormats();

/// Recognises the format from decoded text. Throws InputError.
Calibration ParseCalibration(const std::string& text, const std::string& source,
                             const CameraChoice& choice);
Calibration ReadCalibration(const std::filesystem::path& file, const CameraChoice& choice);

}  // namespace flowslam
