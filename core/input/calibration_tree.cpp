#include <fmt/core.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <set>

#include "core/input/calibration_formats.h"
#include "flowslam/error.h"

namespace flowslam {
namespace {

const YamlNode* FindAny(const YamlNode& parent, std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const YamlNode* child = parent.Find(name)) return child;
  }
  return nullptr;
}

/// The numbers of a list, of a list of rows, or of a matrix with a `data` entry.
std::vector<double> NumbersOf(const YamlNode& node) {
  if (const YamlNode* data = node.Find("data")) return NumbersOf(*data);
  std::vector<double> numbers;
  if (node.type == YamlNode::Type::kScalar) {
    for (const TextRow& row : SplitRows(node.scalar, "")) {
      for (const std::string& field : row.fields) {
        numbers.push_back(TextRow{node.where, {field}}.Number(0));
      }
    }
  }
  for (const YamlNode& child : node.children) {
    for (const double number : NumbersOf(child)) numbers.push_back(number);
  }
  return numbers;
}

std::vector<double> Exactly(std::size_t count, const YamlNode& node) {
  std::vector<double> numbers = NumbersOf(node);
  if (numbers.size() == count) return numbers;
  throw InputError(
      fmt::format("{}: {} has {} values, not {}; check it, and that it has decimal points",
                  node.where, node.key, numbers.size(), count));
}

Lens LensNamed(const YamlNode* model) {
  if (model == nullptr) return Lens::kRadialTangential;
  const std::string name = boost::to_lower_copy(model->Text(), std::locale::classic());
  const std::set<std::string> pinholes{"",          "none",
                                       "pinhole",   "rectified",
                                       "radtan",    "radial-tangential",
                                       "plumb_bob", "rational_polynomial"};
  const std::set<std::string> fisheyes{"equidistant", "equi", "fisheye", "kannalabrandt8"};
  if (!pinholes.contains(name) && !fisheyes.contains(name)) {
    RefuseCameraModel(model->where, model->Text());
  }
  return fisheyes.contains(name) ? Lens::kEquidistant : Lens::kRadialTangential;
}

/// All of EuRoC, Kalibr, ROS and OpenCV have these parts, under slightly different names.
Calibration WithLensAndSize(const YamlNode& node, const Camera& camera) {
  Calibration calibration{"", camera, LensNamed(node.Find("distortion_model"))};
  if (const YamlNode* flag = node.Find("fisheye_model"); flag != nullptr && flag->Number() != 0) {
    calibration.lens = Lens::kEquidistant;
  }
  if (const YamlNode* distortion =
          FindAny(node, {"distortion_coefficients", "distortion_coeffs", "Distortion_Coefficients",
                         "distCoeffs", "dist_coeffs", "dist_coeff", "dist", "D1", "D", "d"})) {
    calibration.distortion = NumbersOf(*distortion);
  }
  const YamlNode* width = FindAny(node, {"image_width", "image_Width", "width"});
  const YamlNode* height = FindAny(node, {"image_height", "image_Height", "height"});
  if (const YamlNode* resolution = FindAny(node, {"resolution", "cameraResolution"})) {
    const std::vector<double> size = Exactly(2, *resolution);
    SetImageSize(calibration.camera, size[0], size[1], resolution->where);
  } else if (width != nullptr && height != nullptr) {
    SetImageSize(calibration.camera, width->Number(), height->Number(), width->where);
  }
  return calibration;
}

Calibration FromOrbSlam(const YamlNode& root, const std::string& prefix) {
  const auto number = [&](const char* name) { return root.At(prefix + name).Number(); };
  Calibration calibration{"",
                          {0, 0, number("fx"), number("fy"), number("cx"), number("cy")},
                          LensNamed(root.Find("Camera.type"))};
  const bool fisheye = calibration.lens == Lens::kEquidistant;
  for (const char* name :
       fisheye ? std::vector{"k1", "k2", "k3", "k4"} : std::vector{"k1", "k2", "p1", "p2", "k3"}) {
    calibration.distortion.push_back(root.Find(prefix + name) != nullptr ? number(name) : 0);
  }
  if (const YamlNode* width = root.Find("Camera.width")) {
    SetImageSize(calibration.camera, width->Number(), root.At("Camera.height").Number(),
                 width->where);
  }
  return calibration;
}

}  // namespace

std::optional<Calibration> CalibrationFromTree(const YamlNode& root, const CameraChoice& choice) {
  if (const YamlNode* camera =
          FindAny(root, {fmt::format("cam{}", choice.index).c_str(), "cam0"})) {
    return CalibrationFromTree(*camera, choice);
  }
  if (const YamlNode* intrinsics = root.Find("intrinsics")) {
    LensNamed(root.Find("camera_model"));
    const std::vector<double> values = Exactly(4, *intrinsics);
    return WithLensAndSize(root, {0, 0, values[0], values[1], values[2], values[3]});
  }
  if (const YamlNode* matrix = FindAny(
          root, {"camera_matrix", "Camera_Matrix", "cameraMatrix", "mtx", "M1", "K", "k"})) {
    return WithLensAndSize(root, CameraFromMatrix(NumbersOf(*matrix), matrix->where));
  }
  for (const std::string prefix : {"Camera1.", "Camera."}) {
    if (root.Find(prefix + "fx") != nullptr) return FromOrbSlam(root, prefix);
  }
  return {};
}

}  // namespace flowslam
