// What all formats of calibration share: the names of models, and the camera matrix.
#pragma once

#include <optional>

#include "calibrations/calibration_file.h"
#include "flowslam/table_columns.h"

namespace flowslam {

enum class ModelKind {
  kPinhole,  ///< Says only how rays are projected. Kalibr calls a fisheye that, too.
  kRadialTangential,
  kEquidistant,
  kUnsupported,
  kUnknown,
};

ModelKind KindOfModel(const std::string& name);

[[noreturn]] void RefuseCameraModel(const std::string& where, const std::string& model);

/// The user's choice, or else the model that the file names, if it names one.
std::optional<Lens> ChosenLens(const CameraChoice& choice, std::optional<Lens> named);

/// Four coefficients with no model may be a pinhole's k1 k2 p1 p2 or a fisheye's k1 k2 k3 k4.
/// Whether they are too large for the first, or the view too wide.
bool LooksLikeFisheye(const Calibration& calibration);

/// From a 3x3 camera matrix or a 3x4 projection, row by row, or a 3x3 matrix column by column.
Calibration LensFromMatrix(const std::vector<double>& values, const std::string& where);

}  // namespace flowslam
