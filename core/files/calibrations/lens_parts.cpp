#include "calibrations/lens_parts.h"

#include <fmt/format.h>

#include "flowslam/error.h"
#include "flowslam/text.h"

namespace flowslam {
namespace {

constexpr const char* kChooseModel = "pass --lens-model fisheye or --lens-model pinhole";

/// A name, and not a number or a list of them.
bool IsWord(const YamlNode& node) {
  return !node.scalar.empty() && std::isalpha(static_cast<unsigned char>(node.scalar[0])) != 0;
}

/// The kinds of model that the keys name.
std::set<ModelKind> TakeModelKinds(LensKeys& keys, bool names_are_models) {
  std::set<ModelKind> kinds;
  for (const std::string_view key :
       {"distortionmodel", "distortiontype", "distmodel", "distortion", "modeltype", "lensmodel",
        "cameratype", "cameramodel", "model", "type"}) {
    const YamlNode* node = keys.Find({key});
    if (node == nullptr || !IsWord(*node)) continue;
    const ModelKind kind = KindOfModel(node->scalar);
    if (kind == ModelKind::kUnknown && !names_are_models && !key.starts_with("dist")) continue;
    if (kind == ModelKind::kUnknown || kind == ModelKind::kUnsupported) {
      RefuseCameraModel(node->where, node->scalar);
    }
    keys.Take(*node);
    kinds.insert(kind);
  }
  if (const YamlNode* flag = keys.Take({"fisheyemodel", "isfisheye", "usefisheye", "fisheye"})) {
    const std::string value = PlainName(flag->Text());
    const bool is_set =
        value == "true" || value == "yes" || ParseNumber(flag->Text()).value_or(0) != 0;
    kinds.insert(is_set ? ModelKind::kEquidistant : ModelKind::kPinhole);
  }
  if (const YamlNode* xi = keys.Take({"xi"}); xi != nullptr && NumbersOf(*xi, 1)[0] != 0) {
    RefuseCameraModel(xi->where, "unified, with xi");
  }
  return kinds;
}

const YamlNode* FindDistortionEntry(const LensKeys& keys) {
  for (const std::string stem : {"distortion", "dist", "lensdistortion", "cameradistortion", ""}) {
    for (const char* ending : {"coefficients", "coefficient", "coeffs", "coeff", "coefs", "coef",
                               "parameters", "params", "matrix", "vector", ""}) {
      if (stem.empty() && ending[0] != 'c') continue;
      const YamlNode* entry = keys.Find({stem + ending});
      if (entry != nullptr && !IsWord(*entry)) return entry;
    }
  }
  const YamlNode* letter = keys.Find({"d1", "d", "kc"});
  return letter != nullptr && !ParseNumber(letter->scalar) ? letter : nullptr;
}

/// k1, k2 and so on, in OpenCV's order for the lens.
std::vector<double> TakeNamedCoefficients(LensKeys& keys, std::optional<Lens> lens) {
  const auto is_set = [&](const char* name) {
    return keys.Find({name}) != nullptr && ParseNumber(keys.Find({name})->scalar).value_or(0) != 0;
  };
  // Without k5 and k6, a k4 is not the rational model's, but another power of the radius.
  const bool rational = keys.Find({"k5", "k6"}) != nullptr;
  if (!lens && is_set("k4") && !rational && !is_set("p1") && !is_set("p2")) {
    throw InputError(fmt::format(
        "{}: k1 to k4 with no model are ambiguous, though they look like a fisheye's; {}",
        keys.Find({"k4"})->where, kChooseModel));
  }
  std::vector<const char*> names{"k1", "k2", "p1", "p2", "k3"};
  if (rational) names.insert(names.end(), {"k4", "k5", "k6", "s1", "s2", "s3", "s4"});
  if (lens == Lens::kEquidistant) names = {"k1", "k2", "k3", "k4"};
  std::vector<double> values;
  values.reserve(names.size());
  for (const char* name : names) values.push_back(is_set(name) ? keys.TakeNumber({name}) : 0);
  return values;
}

/// MATLAB keeps the radial and the tangential coefficients apart.
std::vector<double> TakeSeparateCoefficients(LensKeys& keys, const YamlNode& radial) {
  std::vector<double> values = NumbersOf(radial);
  values.resize(std::max<std::size_t>(values.size(), 2));
  const YamlNode* node = keys.Take({"tangentialdistortion"});
  const std::vector<double> tangential =
      node != nullptr ? NumbersOf(*node, 2) : std::vector{0.0, 0.0};
  values.insert(values.begin() + 2, tangential.begin(), tangential.end());
  return values;
}

void JudgeFourCoefficients(const YamlNode& list, Calibration& calibration) {
  if (calibration.distortion.size() != 4 || WithoutTrailingZeros(calibration.distortion).empty()) {
    return;
  }
  const std::string doubt = fmt::format(
      "{}: four coefficients with no model are ambiguous, since they may be a pinhole's k1 k2 p1 "
      "p2 or a fisheye's k1 to k4",
      list.where);
  if (LooksLikeFisheye(calibration)) {
    throw InputError(fmt::format("{}. These look like a fisheye's; {}", doubt, kChooseModel));
  }
  calibration.warnings.push_back(
      fmt::format("{}. They were read as a pinhole's; {}", doubt, kChooseModel));
}

}  // namespace

std::optional<Lens> TakeModel(LensKeys& keys, const CameraChoice& choice, bool names_are_models) {
  const std::set<ModelKind> kinds = TakeModelKinds(keys, names_are_models);
  if (kinds.empty()) return ChosenLens(choice, {});
  const bool fisheye = kinds.contains(ModelKind::kEquidistant);
  if (fisheye && kinds.contains(ModelKind::kRadialTangential) && choice.model == "auto") {
    throw InputError(fmt::format("{}: it names both a fisheye and radial-tangential distortion; {}",
                                 keys.Map().where, kChooseModel));
  }
  return ChosenLens(choice, fisheye ? Lens::kEquidistant : Lens::kRadialTangential);
}

Camera TakeFocalAndCentre(LensKeys& keys) {
  return {0,
          0,
          keys.TakeNumber({"fx"}),
          keys.TakeNumber({"fy"}),
          keys.TakeNumber({"cx", "ppx", "u0"}),
          keys.TakeNumber({"cy", "ppy", "v0"})};
}

void TakeDistortion(LensKeys& keys, std::optional<Lens> lens, Calibration& calibration) {
  calibration.lens = lens.value_or(Lens::kRadialTangential);
  const YamlNode* entry = FindDistortionEntry(keys);
  if (entry != nullptr && entry->type == YamlNode::Type::kMap && entry->Find("data") == nullptr) {
    LensKeys inner = keys.Within(*entry);
    TakeDistortion(inner, lens ? lens : TakeModel(inner, {}, true), calibration);
  } else if (entry != nullptr) {
    keys.Take(*entry);
    calibration.distortion = NumbersOf(*entry);
    if (!lens) JudgeFourCoefficients(*entry, calibration);
  } else if (const YamlNode* radial = keys.Take({"radialdistortion"})) {
    calibration.distortion = TakeSeparateCoefficients(keys, *radial);
  } else {
    calibration.distortion = TakeNamedCoefficients(keys, lens);
  }
}

void TakeSize(LensKeys& keys, Camera& camera) {
  const YamlNode* width = keys.Find({"imagewidth", "imgwidth", "width"});
  const YamlNode* height = keys.Find({"imageheight", "imgheight", "height"});
  if (const YamlNode* resolution = keys.Find({"resolution", "cameraresolution"})) {
    const std::vector<double> size = NumbersOf(*resolution, 2);
    SetImageSize(camera, size[0], size[1], resolution->where);
  } else if (width != nullptr && height != nullptr) {
    SetImageSize(camera, width->Number(), height->Number(), width->where);
  } else if (const YamlNode* pair = keys.Find({"imagesize", "imgsize", "dim"});
             pair != nullptr && pair->type == YamlNode::Type::kList && pair->children.size() == 2) {
    // Some tools put the height first. The centre shows which is the longer side.
    std::vector<double> size = NumbersOf(*pair, 2);
    if ((size[0] > size[1]) != (camera.cx > camera.cy)) std::swap(size[0], size[1]);
    SetImageSize(camera, size[0], size[1], pair->where);
  }
}

}  // namespace flowslam
