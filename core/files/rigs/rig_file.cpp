#include "rigs/rig_file.h"

#include <fmt/format.h>

#include "calibrations/calibration_formats.h"
#include "trajectories/pose_fields.h"

namespace flowslam {
namespace {

using MaybePose = std::optional<Eigen::Isometry3d>;

template <int kColumns>
Eigen::Matrix<double, 3, kColumns> MatrixOf(const YamlNode& node) {
  return Eigen::Matrix<double, kColumns, 3>(NumbersOf(node, std::size_t{3} * kColumns).data())
      .transpose();
}

Eigen::Isometry3d PoseOf(const YamlNode& node) {
  const std::vector<double> values = NumbersOf(node);
  return PoseFromMatrix(values.size() == 12 ? values : NumbersOf(node, 16), node.where);
}

/// The rotation may be a matrix or a rotation vector.
Eigen::Isometry3d PoseOf(const YamlNode& rotation, const YamlNode& translation) {
  return CheckedPose(NumbersOf(rotation).size() == 3 ? RotationFromVector(MatrixOf<1>(rotation))
                                                     : MatrixOf<3>(rotation),
                     MatrixOf<1>(translation), rotation.where);
}

/// A rectified camera sees the rig's point X at the pixel P (X, 1).
Eigen::Isometry3d PoseOfProjection(const YamlNode& node) {
  const Eigen::Matrix<double, 3, 4> projection = MatrixOf<4>(node);
  const Eigen::Vector3d shift = projection.leftCols<3>().inverse() * projection.col(3);
  if (shift.allFinite()) return MakePose(Eigen::Matrix3d::Identity(), shift);
  throw InputError(node.where + ": the projection has no focal length; finish the calibration");
}

/// Of any calibration, its keys. KITTI's rows of `name: numbers` count as such.
YamlNode KeysOf(const RigText& calibration) {
  const auto& [text, source] = calibration;
  const std::size_t start = text.find_first_not_of(" \t\n");
  if (start == std::string::npos) return {};
  if (text[start] == '<') return ParseOpenCvXml(text, source);
  if (text.find(':') == std::string::npos) return {};
  if (text.find("P0:") == std::string::npos && text.find("P_rect_0") == std::string::npos) {
    try {
      return ParseYaml(text, source);
    } catch (const InputError&) {
      return {};  // It is in one of the formats that have rows, and no rig.
    }
  }
  YamlNode keys{YamlNode::Type::kMap, source};
  for (const TextRow& row : SplitRows(text, source)) {
    YamlNode& list = keys.children.emplace_back(YamlNode{
        YamlNode::Type::kList, row.where, row.fields[0].substr(0, row.fields[0].find(':'))});
    for (const std::string& field : std::span(row.fields).subspan(1))
      list.children.push_back({YamlNode::Type::kScalar, row.where, "", field});
  }
  return keys;
}

/// From the formats that give each camera a pose in some frame of the rig.
MaybePose CameraFromRig(const YamlNode& keys, int index, bool is_rectified) {
  const YamlNode* section = keys.Find(fmt::format("cam{}", index));
  const YamlNode& own = section != nullptr ? *section : keys;
  if (const YamlNode* kalibr = own.Find("T_cam_imu")) return PoseOf(*kalibr);
  for (const char* key : {"T_BS", "T_imu_cam"}) {
    if (const YamlNode* rig_from_camera = own.Find(key)) return PoseOf(*rig_from_camera).inverse();
  }
  if (const YamlNode* raw = keys.Find(fmt::format("R_0{}", index)); raw != nullptr && !is_rectified)
    return PoseOf(*raw, keys.At(fmt::format("T_0{}", index)));
  if (const YamlNode* rectified = keys.Find(fmt::format("P_rect_0{}", index)))
    return PoseOfProjection(*rectified);
  if (const YamlNode* rectified = keys.Find(fmt::format("P{}", index));
      rectified != nullptr && keys.Find("P0") != nullptr)
    return PoseOfProjection(*rectified);
  const std::string side = index == 1 ? "RIGHT." : "LEFT.";
  for (const auto& [projection, rectification] : {std::pair(side + "P", side + "R"),
                                                  {"projection_matrix", "rectification_matrix"},
                                                  {"P", "R"},
                                                  {"p", "r"}}) {
    const YamlNode* matrix = keys.Find(projection);
    if (matrix == nullptr) continue;
    const YamlNode* turn = is_rectified ? nullptr : keys.Find(rectification);
    if (turn == nullptr) return PoseOfProjection(*matrix);
    return CheckedPose(MatrixOf<3>(*turn).transpose(), Eigen::Vector3d::Zero(), turn->where) *
           PoseOfProjection(*matrix);
  }
  return {};
}

/// From the formats that give a pair's right camera beside its left.
MaybePose RightFromLeft(const YamlNode& keys) {
  const auto shifted = [](double baseline) {
    return MakePose(Eigen::Matrix3d::Identity(), {-baseline, 0, 0});
  };
  if (const YamlNode* own = keys.Find("second_from_camera")) return PoseOf(*own);
  if (const YamlNode* right = keys.Find("cam1");
      right != nullptr && right->Find("T_cn_cnm1") != nullptr)
    return PoseOf(right->At("T_cn_cnm1"));
  if (keys.Find("R") != nullptr && keys.Find("T") != nullptr)
    return PoseOf(keys.At("R"), keys.At("T"));
  if (const YamlNode* left_from_right = keys.Find("Stereo.T_c1_c2"))
    return PoseOf(*left_from_right).inverse();
  if (const YamlNode* baseline = keys.Find("Stereo.b")) return shifted(baseline->Number());
  if (const YamlNode* product = keys.Find("Camera.bf"))
    return shifted(product->Number() / std::max(1.0, keys.At("Camera.fx").Number()));
  if (const YamlNode* camera = keys.Find("Camera");
      camera != nullptr && camera->Find("focal_x_baseline") != nullptr)
    return shifted(camera->At("focal_x_baseline").Number() /
                   std::max(1.0, camera->At("fx").Number()));
  return {};
}

}  // namespace

std::optional<Eigen::Isometry3d> ReadRig(const RigCamera& first, const RigCamera& second,
                                         bool is_rectified) {
  const auto has_baseline = [](const Eigen::Isometry3d& pose) {
    return pose.translation().norm() > 1e-6;
  };
  const YamlNode keys = KeysOf(second.calibration);
  if (const MaybePose second_from_rig = CameraFromRig(keys, second.index, is_rectified)) {
    // A file of the whole rig has the first camera too. A file of one camera gives that twice.
    for (const YamlNode& first_keys : {keys, KeysOf(first.calibration)}) {
      const MaybePose first_from_rig = CameraFromRig(first_keys, first.index, is_rectified);
      if (first_from_rig && has_baseline(*second_from_rig * first_from_rig->inverse()))
        return *second_from_rig * first_from_rig->inverse();
    }
  }
  const MaybePose pair = first.index + second.index == 1 ? RightFromLeft(keys) : std::nullopt;
  if (!pair || !has_baseline(*pair)) return {};
  if (is_rectified)
    return MakePose(Eigen::Matrix3d::Identity(),
                    {(first.index == 0 ? -1 : 1) * pair->translation().norm(), 0, 0});
  return first.index == 0 ? *pair : pair->inverse();
}

bool IsExtrinsicsAlone(const RigText& calibration) {
  const YamlNode keys = KeysOf(calibration);
  const auto is_extrinsic = [](const YamlNode& entry) {
    return std::set<std::string>{"R",  "T",  "E",  "F",  "Q",
                                 "R1", "R2", "P1", "P2", "second_from_camera"}
        .contains(entry.key);
  };
  return !keys.children.empty() && std::ranges::all_of(keys.children, is_extrinsic);
}

}  // namespace flowslam
