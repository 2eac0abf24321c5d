// The calibrations of tools that write rows of text.
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <span>

#include "calibrations/calibration_formats.h"
#include "calibrations/lens_model.h"
#include "flowslam/error.h"

namespace flowslam {
namespace {

Calibration ColmapCamera(const TextRow& row) {
  struct Model {
    std::size_t focal_lengths;
    std::size_t coefficients;
    Lens lens = Lens::kRadialTangential;
  };
  const std::map<std::string, Model> models{{"SIMPLE_PINHOLE", {1, 0}},
                                            {"PINHOLE", {2, 0}},
                                            {"SIMPLE_RADIAL", {1, 1}},
                                            {"RADIAL", {1, 2}},
                                            {"OPENCV", {2, 4}},
                                            {"FULL_OPENCV", {2, 8}},
                                            {"SIMPLE_RADIAL_FISHEYE", {1, 1, Lens::kEquidistant}},
                                            {"RADIAL_FISHEYE", {1, 2, Lens::kEquidistant}},
                                            {"OPENCV_FISHEYE", {2, 4, Lens::kEquidistant}}};
  if (!models.contains(row.fields[1])) RefuseCameraModel(row.where, row.fields[1]);
  const Model& model = models.at(row.fields[1]);
  const std::size_t centre = 4 + model.focal_lengths;
  if (row.fields.size() != centre + 2 + model.coefficients) {
    throw InputError(
        fmt::format("{}: {} has {} parameters; check the row, and that it has decimal points",
                    row.where, row.fields[1], centre - 2 + model.coefficients));
  }
  // COLMAP puts the centre of the first pixel at (0.5, 0.5).
  Calibration calibration{"",
                          {0, 0, row.Number(4), row.Number(centre - 1), row.Number(centre) - 0.5,
                           row.Number(centre + 1) - 0.5},
                          model.lens,
                          row.Numbers(centre + 2)};
  SetImageSize(calibration.camera, row.Number(2), row.Number(3), row.where);
  return calibration;
}

}  // namespace

bool StartsWithNumber(const TextRow& row) {
  return ParseNumber(row.fields[0].substr(0, row.fields[0].find(','))).has_value();
}

bool IsImageSize(double width, double height) {
  constexpr double kMinSidePx = 16;
  return std::min(width, height) >= kMinSidePx && width == std::floor(width) &&
         height == std::floor(height);
}

bool IsImageSize(const TextRow& row) {
  return row.fields.size() == 2 && IsImageSize(ParseNumber(row.fields[0]).value_or(0),
                                               ParseNumber(row.fields[1]).value_or(0));
}

std::optional<Calibration> ReadAsKeys(const YamlNode& tree, KeysReader read,
                                      const CameraChoice& choice) {
  LensKeys keys(tree);
  std::optional<Calibration> calibration = read(keys, choice);
  if (calibration) WarnOfUnread(keys, *calibration);
  return calibration;
}

std::optional<Calibration> FromKitti(const CalibrationText& text, const CameraChoice& choice) {
  const Rows& rows = text.rows;
  const auto find = [&](const std::string& prefix) -> const TextRow* {
    const std::string key = fmt::format("{}{}:", prefix, choice.index);
    const auto row = std::find_if(rows.begin(), rows.end(), [&](const TextRow& row) {
      return row.fields[0] == key && row.fields.size() > 2;
    });
    return row == rows.end() ? nullptr : &*row;
  };
  // The raw recordings come both unrectified and rectified, at different sizes.
  const TextRow* size = find("S_0");
  const bool unrectified = size != nullptr && size->Number(1) == choice.image.width &&
                           size->Number(2) == choice.image.height;
  const TextRow* matrix = find(unrectified ? "K_0" : "P_rect_0");
  if (matrix == nullptr) matrix = find("P");
  if (matrix == nullptr || matrix->fields[1].starts_with("!!")) return {};

  Calibration calibration = LensFromMatrix(matrix->Numbers(1), matrix->where);
  calibration.format = matrix->fields[0].substr(0, matrix->fields[0].size() - 1);
  if (const TextRow* distortion = find("D_0"); unrectified && distortion != nullptr) {
    calibration.distortion = distortion->Numbers(1);
  }
  if (!unrectified) size = find("S_rect_0");
  if (size != nullptr) {
    SetImageSize(calibration.camera, size->Number(1), size->Number(2), size->where);
  }
  YamlNode keys{YamlNode::Type::kMap, rows[0].where};
  for (const TextRow& row : rows) {
    keys.children.push_back(
        {YamlNode::Type::kScalar, row.where, row.fields[0].substr(0, row.fields[0].find(':')),
         fmt::to_string(fmt::join(row.fields.begin() + 1, row.fields.end(), " "))});
  }
  WarnOfUnread(LensKeys(keys), calibration);
  return calibration;
}

std::optional<Calibration> FromColmap(const CalibrationText& text, const CameraChoice& /*choice*/) {
  const Rows& rows = text.rows;
  const auto first = std::find_if(rows.begin(), rows.end(), StartsWithNumber);
  if (first == rows.end() || first->fields.size() < 5 || first->fields[1].empty() ||
      first->fields[1][0] < 'A' || first->fields[1][0] > 'Z' ||
      !IsImageSize({"", {first->fields[2], first->fields[3]}})) {
    return {};
  }
  Calibration calibration = ColmapCamera(*first);
  if (first + 1 != rows.end()) {
    calibration.warnings.push_back(fmt::format(
        "{}: only the first of {} cameras is used; remove it if the frames are another's",
        first->where, rows.end() - first));
  }
  return calibration;
}

std::optional<Calibration> FromDso(const CalibrationText& text, const CameraChoice& /*choice*/) {
  const Rows& rows = text.rows;
  if (rows.size() < 2 || !IsImageSize(rows[1])) return {};
  const TextRow& row = rows[0];
  const bool named = !StartsWithNumber(row);
  const std::size_t count = row.fields.size() - (named ? 1 : 0);
  if ((count != 5 && count != 8) || !ParseNumber(row.fields.back())) return {};
  const std::vector<double> values = row.Numbers(named ? 1 : 0);

  // With no name, eight values are RadTan's, and a fifth is the parameter of the FOV model.
  const std::string model = named ? row.fields[0] : count == 8 ? "RadTan" : "FOV";
  const ModelKind kind = count == 5 && values[4] == 0 ? ModelKind::kPinhole : KindOfModel(model);
  if (kind == ModelKind::kUnsupported || kind == ModelKind::kUnknown) {
    RefuseCameraModel(row.where, model);
  }
  Calibration calibration{"", {0, 0, values[0], values[1], values[2], values[3]}};
  if (count == 8) calibration.distortion.assign(values.begin() + 4, values.end());
  if (kind == ModelKind::kEquidistant) calibration.lens = Lens::kEquidistant;

  Camera& camera = calibration.camera;
  SetImageSize(camera, rows[1].Number(0), rows[1].Number(1), rows[1].where);
  if (camera.cx < 1 && camera.cy < 1) {
    // The values are shares of the size, measured from the first pixel's corner.
    camera = {camera.width,
              camera.height,
              camera.fx * camera.width,
              camera.fy * camera.height,
              camera.cx * camera.width - 0.5,
              camera.cy * camera.height - 0.5};
  }
  return calibration;
}

std::optional<Calibration> FromRosIni(const CalibrationText& text, const CameraChoice& choice) {
  const Rows& rows = text.rows;
  const auto is_matrix = [](const TextRow& row) {
    return row.fields == std::vector<std::string>{"camera", "matrix"};
  };
  const auto cameras = std::count_if(rows.begin(), rows.end(), is_matrix);
  if (cameras == 0) return {};
  // Each name has a line to itself, with its numbers below. Each camera starts with its width.
  int to_skip = choice.index < cameras ? choice.index : 0;
  bool has_matrix = false;
  YamlNode tree{YamlNode::Type::kMap, rows[0].where};
  for (const TextRow& row : rows) {
    const std::string line = fmt::to_string(fmt::join(row.fields, " "));
    if (line == "width" && has_matrix) {
      if (to_skip-- == 0) break;
      tree.children.clear();
      has_matrix = false;
    }
    has_matrix = has_matrix || is_matrix(row);
    if (!StartsWithNumber(row)) {
      tree.children.push_back({YamlNode::Type::kScalar, row.where, line});
    } else if (!tree.children.empty()) {
      std::string& numbers = tree.children.back().scalar;
      numbers += numbers.empty() ? line : '\n' + line;
    }
  }
  return ReadAsKeys(tree, FromMatrixKey, choice);
}

}  // namespace flowslam
