// A calibration that is only numbers, with at most a title.
#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "calibrations/calibration_formats.h"
#include "calibrations/lens_model.h"
#include "flowslam/error.h"

namespace flowslam {
namespace {

/// One row of numbers under a header that names them.
std::optional<Calibration> FromHeadedRow(const TextRow& header, const TextRow& row,
                                         const CameraChoice& choice) {
  if (header.fields.size() != row.fields.size()) return {};
  YamlNode tree{YamlNode::Type::kMap, row.where};
  for (std::size_t i = 0; i < row.fields.size(); ++i) {
    tree.children.push_back({YamlNode::Type::kScalar, row.where, header.fields[i], row.fields[i]});
  }
  const LensKeys names(tree);
  for (const char* name : {"fx", "fy", "cx", "cy"}) {
    if (names.Find({name}) == nullptr) return {};
  }
  // After these four, names such as d0 say no more than the usual order does.
  const bool usual_start = names.Find({"fx"}) == tree.children.data() &&
                           names.Find({"cy"}) == &tree.children[3] &&
                           names.Find({"fy"}) == &tree.children[1];
  if (usual_start && names.Find({"k1"}) == nullptr) return {};
  return ReadAsKeys(tree, FromNamedValues, choice);
}

bool MentionsFisheye(const Rows& comments) {
  return std::any_of(comments.begin(), comments.end(), [](const TextRow& row) {
    return std::any_of(row.fields.begin(), row.fields.end(), [](const std::string& word) {
      return KindOfModel(word) == ModelKind::kEquidistant;
    });
  });
}

/// The numbers of all the rows.
std::vector<double> AllNumbers(std::span<const TextRow> rows) {
  std::vector<double> values;
  for (const TextRow& row : rows) {
    if (!StartsWithNumber(row)) {
      throw InputError(
          fmt::format("{}: '{:.40}' stands among numbers, in no format that we know. {}", row.where,
                      row.fields[0], KnownFormats()));
    }
    for (const double value : row.Numbers()) values.push_back(value);
  }
  return values;
}

/// The model that a word of the title names, if one does.
std::optional<Lens> LensInTitle(std::span<const TextRow> title) {
  std::optional<Lens> lens;
  for (const TextRow& row : title) {
    for (const std::string& word : row.fields) {
      const ModelKind kind = KindOfModel(word);
      if (kind == ModelKind::kUnsupported && PlainName(word) != "fov") {
        RefuseCameraModel(row.where, word);
      }
      if (kind == ModelKind::kEquidistant) return Lens::kEquidistant;
      if (kind == ModelKind::kRadialTangential) lens = Lens::kRadialTangential;
    }
  }
  return lens;
}

/// Takes the matrix, or fx fy cx cy, off the front of the values.
Calibration TakeCamera(std::vector<double>& values, const TextRow& first) {
  const bool is_matrix =
      values.size() >= 9 && values[0] != 0 && (std::abs(values[1]) < 1 || first.fields.size() == 3);
  std::size_t count = 4;
  if (is_matrix) count = values.size() >= 12 && values[8] == 0 && values[10] == 1 ? 12 : 9;
  if (values.size() < count) {
    throw InputError(
        fmt::format("{}: these {} numbers are neither a 3x3 matrix nor `fx fy cx cy`; check them, "
                    "and that they have decimal points",
                    first.where, values.size()));
  }
  const std::vector<double> own(values.begin(), values.begin() + static_cast<int>(count));
  values.erase(values.begin(), values.begin() + static_cast<int>(count));
  if (count == 12 && values == std::vector<double>{0, 0, 0, 1}) values.clear();  // A 4x4 matrix.
  return is_matrix ? LensFromMatrix(own, first.where)
                   : Calibration{"", {0, 0, own[0], own[1], own[2], own[3]}};
}

/// Takes the width and the height off either end of the values, if they are there.
void TakeImageSize(std::vector<double>& values, const TextRow& first, Camera& camera) {
  if (values.size() < 2) return;
  for (const auto size : {values.end() - 2, values.begin()}) {
    if (!IsImageSize(size[0], size[1])) continue;
    if (camera.cx > size[0] || camera.cy > size[1]) {
      throw InputError(
          fmt::format("{}: the centre ({}, {}) lies outside an image of {}x{}; the order is fx fy "
                      "cx cy, then the distortion and the size, unless a header names the values",
                      first.where, camera.cx, camera.cy, size[0], size[1]));
    }
    SetImageSize(camera, size[0], size[1], first.where);
    values.erase(size, size + 2);
    return;
  }
}

}  // namespace

std::optional<Calibration> FromNumbers(const CalibrationText& text, const CameraChoice& choice) {
  const Rows& rows = text.rows;
  auto first = std::find_if(rows.begin(), rows.end(), StartsWithNumber);
  // A title may stand above the numbers, but keys mean YAML.
  const auto is_key = [](const TextRow& row) { return row.fields[0].ends_with(':'); };
  const auto keys = std::count_if(rows.begin(), first, is_key);
  if (first == rows.end() || keys > 1 ||
      (keys == 1 && !std::all_of(first, rows.end(), StartsWithNumber))) {
    return {};
  }
  const std::span<const TextRow> above =
      first != rows.begin() ? std::span(rows.begin(), first) : std::span(text.comments);
  if (!above.empty() && first + 1 == rows.end()) {
    if (auto calibration = FromHeadedRow(above.back(), *first, choice)) return calibration;
  }
  const std::optional<Lens> lens = ChosenLens(choice, LensInTitle({rows.begin(), first}));
  const bool size_is_first =
      IsImageSize(*first) && first + 1 != rows.end() && first[1].fields.size() > 2;
  std::vector<double> values = AllNumbers({first, rows.end()});
  if (size_is_first) std::rotate(values.begin(), values.begin() + 2, values.end());

  const TextRow& top = first[size_is_first ? 1 : 0];
  Calibration calibration = TakeCamera(values, top);
  TakeImageSize(values, top, calibration.camera);
  calibration.distortion = values;
  calibration.lens = lens.value_or(Lens::kRadialTangential);
  const bool may_be_fisheye =
      LooksLikeFisheye(calibration) || (values.size() == 4 && MentionsFisheye(text.comments));
  if (!lens && may_be_fisheye && !WithoutTrailingZeros(values).empty()) {
    calibration.warnings.push_back(
        top.where +
        ": four coefficients with no model are ambiguous. They were read as a pinhole's k1 k2 p1 "
        "p2, but look like a fisheye's; pass --lens-model fisheye or --lens-model pinhole");
  }
  return calibration;
}

}  // namespace flowslam
