// The readers in the table of calibration_file.cpp. Each gives nothing if the file is not its own,
// and throws InputError if it is but cannot be used.
#pragma once

#include "calibrations/calibration_file.h"
#include "calibrations/lens_keys.h"
#include "flowslam/text.h"

namespace flowslam {

using Rows = std::vector<TextRow>;

struct CalibrationText {
  Rows rows;
  Rows comments;  ///< The words of the comments above the first row.
};

std::optional<Calibration> FromKitti(const CalibrationText& text, const CameraChoice& choice);
std::optional<Calibration> FromColmap(const CalibrationText& text, const CameraChoice& choice);
std::optional<Calibration> FromDso(const CalibrationText& text, const CameraChoice& choice);
std::optional<Calibration> FromRosIni(const CalibrationText& text, const CameraChoice& choice);
std::optional<Calibration> FromNumbers(const CalibrationText& text, const CameraChoice& choice);

std::optional<Calibration> FromBasalt(LensKeys& keys, const CameraChoice& choice);
std::optional<Calibration> FromKalibr(LensKeys& keys, const CameraChoice& choice);
std::optional<Calibration> FromVins(LensKeys& keys, const CameraChoice& choice);
std::optional<Calibration> FromOrbSlam(LensKeys& keys, const CameraChoice& choice);
std::optional<Calibration> FromStella(LensKeys& keys, const CameraChoice& choice);
std::optional<Calibration> FromNerf(LensKeys& keys, const CameraChoice& choice);
std::optional<Calibration> FromMatrixKey(LensKeys& keys, const CameraChoice& choice);
std::optional<Calibration> FromNamedValues(LensKeys& keys, const CameraChoice& choice);

// What the readers share.

bool StartsWithNumber(const TextRow& row);

/// Whether both are whole numbers, and larger than a coefficient of distortion would be.
bool IsImageSize(double width, double height);
bool IsImageSize(const TextRow& row);

using KeysReader = std::optional<Calibration> (*)(LensKeys&, const CameraChoice&);

/// Reads names and values that came from rows, as the keys of a file would be.
std::optional<Calibration> ReadAsKeys(const YamlNode& tree, KeysReader read,
                                      const CameraChoice& choice);

/// A sentence that lists the formats, for the end of an error.
std::string KnownFormats();

/// Names the keys that look like lens data, and that no reader took.
void WarnOfUnread(const LensKeys& keys, Calibration& calibration);

/// OpenCV's XML, as the tree that its YAML would give.
YamlNode ParseOpenCvXml(const std::string& text, const std::string& source);

}  // namespace flowslam
