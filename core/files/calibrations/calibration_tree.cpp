// Calibrations in YAML, JSON or XML.
#include <fmt/format.h>

#include "calibrations/calibration_formats.h"
#include "calibrations/lens_parts.h"
#include "flowslam/error.h"

namespace flowslam {
namespace {

Calibration WithDistortionAndSize(Calibration calibration, LensKeys& keys,
                                  std::optional<Lens> lens) {
  TakeDistortion(keys, lens, calibration);
  TakeSize(keys, calibration.camera);
  return calibration;
}

/// For the formats whose size is under keys that mean other things elsewhere.
void TakeSizeFrom(LensKeys& keys, const char* width, const char* height, Camera& camera) {
  if (const YamlNode* node = keys.Find({width})) {
    SetImageSize(camera, node->Number(), keys.TakeNumber({height}), node->where);
  }
}

/// The chosen camera's item in a list that has one for each, or else the first.
const YamlNode& ItemFor(const YamlNode& list, const CameraChoice& choice) {
  if (list.Items().empty()) throw InputError(list.where + ": the list is empty; add the camera");
  return list.children[choice.index < std::ssize(list.children) ? choice.index : 0];
}

/// ORB-SLAM 2 gives a stereo pair's rectified camera as Camera.fx, and the real ones beside it.
Calibration FromOrbSlamStereo(LensKeys& keys, const CameraChoice& choice) {
  const std::string side = choice.index == 1 ? "RIGHT." : "LEFT.";
  LensKeys camera = keys.Within(keys.Map(), side);
  const YamlNode& matrix = keys.Map().At(side + "K");
  Calibration calibration =
      WithDistortionAndSize(LensFromMatrix(NumbersOf(matrix), matrix.where), camera,
                            ChosenLens(choice, Lens::kRadialTangential));
  calibration.format =
      fmt::format("{0}K and {0}D; for rectified frames pass --lens-model rectified", side);
  return calibration;
}

/// The focal length and the centre of transforms.json, whose first pixel's centre is (0.5, 0.5).
Camera NerfCamera(LensKeys& keys, const CameraChoice& choice) {
  Camera camera{choice.image.width, choice.image.height};
  TakeSizeFrom(keys, "w", "h", camera);
  const auto number_or = [&](const char* name, double fallback) {
    return keys.Find({name}) != nullptr ? keys.TakeNumber({name}) : fallback;
  };
  camera.fx = number_or("flx", camera.width / (2 * std::tan(number_or("cameraanglex", 0) / 2)));
  camera.fy = number_or("fly", camera.fx);
  camera.cx = number_or("cx", camera.width / 2.0) - 0.5;
  camera.cy = number_or("cy", camera.height / 2.0) - 0.5;
  return camera;
}

}  // namespace

std::optional<Calibration> FromBasalt(LensKeys& keys, const CameraChoice& choice) {
  const YamlNode* cameras = keys.Find({"intrinsics"});
  if (cameras == nullptr || cameras->children.empty() ||
      cameras->children[0].Find("camera_type") == nullptr) {
    return {};
  }
  const YamlNode& chosen = ItemFor(*cameras, choice);
  for (const YamlNode& other : cameras->children) {
    if (&other != &chosen) keys.Take(other);
  }
  LensKeys camera = keys.Within(chosen);
  const std::optional<Lens> lens = TakeModel(camera, choice, true);
  LensKeys values = keys.Within(chosen.At("intrinsics"));
  Calibration calibration{"", TakeFocalAndCentre(values)};
  TakeDistortion(values, lens, calibration);
  const YamlNode& resolution = ItemFor(keys.Map().At("resolution"), choice);
  const std::vector<double> size = NumbersOf(resolution, 2);
  SetImageSize(calibration.camera, size[0], size[1], resolution.where);
  return calibration;
}

std::optional<Calibration> FromKalibr(LensKeys& keys, const CameraChoice& choice) {
  const YamlNode* intrinsics = keys.Find({"intrinsics"});
  if (intrinsics == nullptr ||
      (intrinsics->type == YamlNode::Type::kMap && intrinsics->Find("data") == nullptr)) {
    return {};
  }
  if (NumbersOf(*intrinsics).size() == 9) return {};
  const std::optional<Lens> lens = TakeModel(keys, choice, true);
  const std::vector<double> values = NumbersOf(*intrinsics, 4);
  return WithDistortionAndSize({"", {0, 0, values[0], values[1], values[2], values[3]}}, keys,
                               lens);
}

std::optional<Calibration> FromVins(LensKeys& keys, const CameraChoice& choice) {
  if (const YamlNode* other = keys.Find({choice.index == 1 ? "cam1calib" : "cam0calib"})) {
    throw InputError(fmt::format("{}: VINS keeps the camera in {:.80}; pass that file",
                                 other->where, other->Text()));
  }
  const YamlNode* projection = keys.Find({"projectionparameters", "polyparameters"});
  if (projection == nullptr) return {};
  // Its key `fisheye` only turns a mask on, so the model is read alone.
  const YamlNode& model = keys.Map().At("model_type");
  keys.Take({"fisheye"});
  keys.Take({"fisheyemask"});
  keys.Take(model);
  const ModelKind kind = KindOfModel(model.Text());
  if (kind == ModelKind::kUnsupported || kind == ModelKind::kUnknown) {
    RefuseCameraModel(model.where, model.Text());
  }
  LensKeys values = keys.Within(*projection);
  if (kind != ModelKind::kEquidistant) {
    return WithDistortionAndSize({"", TakeFocalAndCentre(values)}, keys,
                                 ChosenLens(choice, Lens::kRadialTangential));
  }
  const auto number = [&](const char* name) { return values.TakeNumber({name}); };
  // Its k1 is the angle's own factor, and always 1.
  Calibration calibration{"",
                          {0, 0, number("mu"), number("mv"), number("u0"), number("v0")},
                          Lens::kEquidistant,
                          {number("k2"), number("k3"), number("k4"), number("k5")}};
  TakeSize(keys, calibration.camera);
  return calibration;
}

std::optional<Calibration> FromOrbSlam(LensKeys& keys, const CameraChoice& choice) {
  const YamlNode& root = keys.Map();
  if (root.Find("LEFT.K") != nullptr && choice.model != "rectified") {
    return FromOrbSlamStereo(keys, choice);
  }
  for (const std::string prefix :
       {choice.index == 1 ? "Camera2." : "Camera1.", "Camera1.", "Camera."}) {
    if (root.Find(prefix + "fx") == nullptr) continue;
    LensKeys shared = keys.Within(root, "Camera.");
    LensKeys own = keys.Within(root, prefix);
    const std::optional<Lens> lens = TakeModel(shared, choice, true);
    Calibration calibration{"", TakeFocalAndCentre(own)};
    TakeDistortion(own, lens, calibration);
    TakeSize(shared, calibration.camera);
    TakeSizeFrom(shared, "cols", "rows", calibration.camera);
    calibration.format = prefix + "*";
    return calibration;
  }
  if (const YamlNode* model = root.Find("Camera.model")) {
    RefuseCameraModel(model->where, model->Text());
  }
  return {};
}

std::optional<Calibration> FromStella(LensKeys& keys, const CameraChoice& choice) {
  const YamlNode* section = keys.Map().Find("Camera");
  if (section == nullptr || section->Find("setup") == nullptr) return {};
  LensKeys camera = keys.Within(*section);
  const std::optional<Lens> lens = TakeModel(camera, choice, true);
  Calibration calibration = WithDistortionAndSize({"", TakeFocalAndCentre(camera)}, camera, lens);
  TakeSizeFrom(camera, "cols", "rows", calibration.camera);
  return calibration;
}

std::optional<Calibration> FromNerf(LensKeys& keys, const CameraChoice& choice) {
  const auto has_camera = [](const LensKeys& each) {
    return each.Find({"flx", "cameraanglex"}) != nullptr;
  };
  const YamlNode* frames = keys.Find({"frames"});
  const bool by_frame = frames != nullptr && !frames->children.empty() &&
                        has_camera(keys.Within(frames->children[0]));
  if (!by_frame && !has_camera(keys)) return {};
  LensKeys camera = by_frame ? keys.Within(frames->children[0]) : keys;
  std::optional<Lens> lens = TakeModel(keys, choice, true);
  if (const std::optional<Lens> own = TakeModel(camera, choice, true)) lens = own;
  Calibration calibration{"", NerfCamera(camera, choice)};
  TakeDistortion(camera, lens, calibration);
  if (by_frame) {
    keys.Take(*frames);
    calibration.warnings.push_back(
        frames->where + ": each frame has its own camera, and the first serves them all");
  }
  return calibration;
}

std::optional<Calibration> FromMatrixKey(LensKeys& keys, const CameraChoice& choice) {
  const bool second = choice.index == 1 && keys.Find({"d2"}) != nullptr;
  const YamlNode* matrix = second ? keys.Find({"m2", "k2"}) : nullptr;
  if (choice.model == "rectified") matrix = keys.Find({"projectionmatrix", "projection", "p"});
  // A projection matrix says all about rectified frames, whatever model the real lens has.
  const bool is_projection = choice.model == "rectified" && matrix != nullptr;
  if (matrix == nullptr) {
    matrix = keys.Find(
        {"cameramatrix", "mtx", "m1", "k", "intrinsicmatrix", "intrinsics", "intrinsic", "k1"});
  }
  if (matrix == nullptr || ParseNumber(matrix->scalar) ||
      (matrix->type == YamlNode::Type::kMap && matrix->Find("data") == nullptr)) {
    return {};
  }
  Calibration calibration = LensFromMatrix(NumbersOf(*matrix), matrix->where);
  if (is_projection) {
    TakeSize(keys, calibration.camera);
    for (const YamlNode& entry : keys.Map().children) keys.Take(entry);
    return calibration;
  }
  const std::optional<Lens> lens = TakeModel(keys, choice, false);
  if (!second) return WithDistortionAndSize(calibration, keys, lens);
  calibration.lens = lens.value_or(Lens::kRadialTangential);
  calibration.distortion = NumbersOf(*keys.Take({"d2"}));
  calibration.format = "the second camera";
  TakeSize(keys, calibration.camera);
  return calibration;
}

std::optional<Calibration> FromNamedValues(LensKeys& outer, const CameraChoice& choice) {
  const YamlNode* section = outer.Find({"intrinsics", "intrinsic", "cameramatrix"});
  LensKeys keys = section != nullptr ? outer.With(*section) : outer;
  if (keys.Find({"fx"}) == nullptr) return {};
  const std::optional<Lens> lens = TakeModel(keys, choice, false);
  Calibration calibration = WithDistortionAndSize({"", TakeFocalAndCentre(keys)}, keys, lens);
  TakeSizeFrom(keys, "w", "h", calibration.camera);
  TakeSizeFrom(keys, "cols", "rows", calibration.camera);
  return calibration;
}

}  // namespace flowslam
