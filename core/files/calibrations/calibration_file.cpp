#include "calibrations/calibration_file.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "calibrations/calibration_formats.h"
#include "calibrations/lens_model.h"
#include "flowslam/error.h"
#include "text/file_format.h"

namespace flowslam {
namespace {

/// A format has one of the two readers.
struct CalibrationFormat {
  const char* name;
  std::optional<Calibration> (*from_rows)(const CalibrationText&, const CameraChoice&);
  KeysReader from_keys;
};

/// The first that recognises a file reads it.
constexpr std::array<CalibrationFormat, 13> kCalibrationFormats{{
    {"KITTI", FromKitti, nullptr},
    {"COLMAP", FromColmap, nullptr},
    {"DSO or LSD-SLAM", FromDso, nullptr},
    {"ROS ini", FromRosIni, nullptr},
    {"Plain numbers", FromNumbers, nullptr},
    {"Basalt", nullptr, FromBasalt},
    {"Kalibr or EuRoC", nullptr, FromKalibr},
    {"VINS", nullptr, FromVins},
    {"ORB-SLAM or OpenVSLAM", nullptr, FromOrbSlam},
    {"stella_vslam", nullptr, FromStella},
    {"instant-ngp or nerfstudio", nullptr, FromNerf},
    {"OpenCV or ROS", nullptr, FromMatrixKey},
    {"Named values", nullptr, FromNamedValues},
}};

Calibration Labelled(Calibration calibration, const char* format, const std::string& section) {
  for (const std::string& part : {section, std::exchange(calibration.format, format)}) {
    if (!part.empty()) calibration.format += ", " + part;
  }
  return calibration;
}

/// Looks in a map, and then in the maps within it, starting with the chosen camera's.
std::optional<Calibration> RecogniseKeys(LensKeys keys, const CameraChoice& choice, int depth = 0) {
  constexpr int kMaxDepth = 3;
  for (const CalibrationFormat& format : kCalibrationFormats) {
    if (format.from_keys == nullptr) continue;
    if (auto calibration = format.from_keys(keys, choice)) {
      return Labelled(*calibration, format.name, keys.Map().key);
    }
  }
  if (depth == kMaxDepth) return {};
  const std::string name = fmt::format("cam{}", choice.index);
  if (const YamlNode* camera = keys.Find({name, choice.index == 1 ? "right" : "left", "cam0"})) {
    if (auto calibration = RecogniseKeys(keys.Within(*camera), choice, depth + 1)) {
      return calibration;
    }
  }
  for (const YamlNode& child : keys.Map().children) {
    if (child.type != YamlNode::Type::kMap) continue;
    if (auto calibration = RecogniseKeys(keys.Within(child), choice, depth + 1)) return calibration;
  }
  return {};
}

Rows LeadingComments(const std::string& text, const std::string& source) {
  std::istringstream lines(text);
  std::string comments;
  for (std::string line; std::getline(lines, line); comments += line + '\n') {
    const std::size_t start = line.find_first_not_of(" \t");
    if (start != std::string::npos && line[start] != '#') break;
    std::erase(line, '#');
  }
  return SplitRows(comments, source);
}

YamlNode ParseKeys(const std::string& text, const std::string& source) {
  try {
    return ParseYaml(text, source);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}. {}", error.what(), KnownFormats()));
  }
}

Calibration Recognise(const std::string& text, const std::string& source,
                      const CameraChoice& choice) {
  const std::size_t start = text.find_first_not_of(" \t\n");
  const char opening = start == std::string::npos ? ' ' : text[start];
  if (opening != '<' && opening != '{') {
    const CalibrationText rows{SplitRows(text, source), LeadingComments(text, source)};
    for (const CalibrationFormat& format : kCalibrationFormats) {
      if (format.from_rows == nullptr) continue;
      if (auto calibration = format.from_rows(rows, choice)) {
        return Labelled(*calibration, format.name, "");
      }
    }
  }
  const YamlNode root = opening == '<' ? ParseOpenCvXml(text, source) : ParseKeys(text, source);
  const LensKeys keys(root);
  std::optional<Calibration> calibration = RecogniseKeys(keys, choice);
  if (!calibration) {
    throw InputError(fmt::format("{}: no calibration found in it. {}", source, KnownFormats()));
  }
  WarnOfUnread(keys, *calibration);
  return *calibration;
}

void RequirePixels(const Calibration& calibration) {
  // An anamorphic lens squeezes by up to 2.
  constexpr double kMaxSqueeze = 4;
  const Camera& camera = calibration.camera;
  const auto [least, most] = std::minmax(camera.fx, camera.fy);
  if (least >= 1 && most <= kMaxSqueeze * least && camera.Matrix().cwiseAbs().maxCoeff() < 1e7) {
    return;
  }
  throw InputError(
      fmt::format("{}: the focal length is {} by {}, with the centre at ({}, {}); give them in "
                  "pixels, from a finished calibration",
                  calibration.source, camera.fx, camera.fy, camera.cx, camera.cy));
}

/// Gives the distortion the length that OpenCV takes for the model.
void PadDistortion(Calibration& calibration) {
  std::vector<double>& distortion = calibration.distortion;
  const bool fisheye = calibration.lens == Lens::kEquidistant;
  distortion = WithoutTrailingZeros(distortion);
  const std::size_t most = fisheye ? 4 : 14;
  if (distortion.size() > most) {
    throw InputError(fmt::format(
        "{}: {} distortion coefficients, but this model has at most {}; check the model. {}",
        calibration.source, distortion.size(), most, KnownFormats()));
  }
  if (fisheye || !distortion.empty()) distortion.resize(most);
}

}  // namespace

std::string KnownFormats() {
  return fmt::format(
      "The formats of calibration are: {}. The simplest is one row of `fx fy cx cy [k1 k2 p1 p2 "
      "k3]`",
      fmt::join(CalibrationFormats(), "; "));
}

void WarnOfUnread(const LensKeys& keys, Calibration& calibration) {
  constexpr std::size_t kMaxNamed = 12;
  std::vector<std::string> unread = keys.Unread();
  if (unread.empty()) return;
  if (unread.size() > kMaxNamed) {
    unread.resize(kMaxNamed);
    unread.emplace_back("and more");
  }
  calibration.warnings.push_back(fmt::format(
      "{}: these keys look like lens data, but were not used: {}. If they are this camera's, put "
      "them beside its focal length, as distortion_model and distortion_coefficients",
      keys.Map().where, fmt::join(unread, ", ")));
}

std::vector<std::string> CalibrationFormats() { return NamesOf(kCalibrationFormats); }

Calibration ParseCalibration(const std::string& text, const std::string& source,
                             const CameraChoice& choice) {
  Calibration calibration = Recognise(text, source, choice);
  calibration.source = source;
  calibration.lens = ChosenLens(choice, {}).value_or(calibration.lens);
  if (choice.model == "rectified") calibration.distortion.clear();
  RequirePixels(calibration);
  PadDistortion(calibration);
  return calibration;
}

Calibration ReadCalibration(const std::filesystem::path& file, const CameraChoice& choice) {
  return ParseCalibration(ReadText(file, kMaxYamlBytes), file.string(), choice);
}

}  // namespace flowslam
