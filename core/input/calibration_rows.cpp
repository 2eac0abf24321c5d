#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <span>

#include "core/input/calibration_formats.h"
#include "flowslam/error.h"

namespace flowslam {
namespace {

std::optional<Calibration> FromKitti(const std::vector<TextRow>& rows, const CameraChoice& choice) {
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

  Calibration calibration{"", CameraFromMatrix(matrix->Numbers(1), matrix->where)};
  if (const TextRow* distortion = find("D_0"); unrectified && distortion != nullptr) {
    calibration.distortion = distortion->Numbers(1);
  }
  if (!unrectified) size = find("S_rect_0");
  if (size != nullptr) {
    SetImageSize(calibration.camera, size->Number(1), size->Number(2), size->where);
  }
  return calibration;
}

Calibration FromColmap(const TextRow& row) {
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

Calibration FromNumbers(std::span<const TextRow> rows) {
  std::vector<double> values;
  for (const TextRow& row : rows) {
    for (const double value : row.Numbers()) values.push_back(value);
  }
  const std::string& where = rows[0].where;
  if (values.size() >= 9 && (std::abs(values[1]) < 1 || rows[0].fields.size() == 3) &&
      values[0] != 0) {
    const int count = values.size() == 12 && values[10] == 1 ? 12 : 9;
    return {"",
            CameraFromMatrix({values.begin(), values.begin() + count}, where),
            Lens::kRadialTangential,
            {values.begin() + count, values.end()}};
  }
  // No lens has a first coefficient near this. Such a value is an image size, or half of a number.
  constexpr double kAbsurdCoefficient = 100;
  if (values.size() < 4 || (values.size() > 4 && std::abs(values[4]) > kAbsurdCoefficient)) {
    throw InputError(
        fmt::format("{}: these {} numbers are neither a 3x3 matrix nor `fx fy cx cy [k1 k2 p1 p2 "
                    "k3]`; check them, and that they have decimal points",
                    where, values.size()));
  }
  return {"",
          {0, 0, values[0], values[1], values[2], values[3]},
          Lens::kRadialTangential,
          {values.begin() + 4, values.end()}};
}

}  // namespace

std::optional<Calibration> CalibrationFromRows(const std::vector<TextRow>& rows,
                                               const CameraChoice& choice) {
  if (auto calibration = FromKitti(rows, choice)) return calibration;
  const auto is_numeric = [](const TextRow& row) {
    return ParseNumber(row.fields[0].substr(0, row.fields[0].find(','))).has_value();
  };
  const auto first = std::find_if(rows.begin(), rows.end(), is_numeric);
  // A title may stand above the numbers, but a key means YAML.
  const auto keys = std::count_if(rows.begin(), first,
                                  [](const TextRow& row) { return row.fields[0].ends_with(':'); });
  if (first == rows.end() || keys > 1 ||
      (keys == 1 && !std::all_of(first, rows.end(), is_numeric))) {
    return {};
  }
  const bool names_model = first->fields.size() > 4 &&
                           std::isalpha(static_cast<unsigned char>(first->fields[1][0])) != 0;
  return names_model ? FromColmap(*first) : FromNumbers({first, rows.end()});
}

}  // namespace flowslam
