#include "sensors/world_axes.h"

namespace flowslam {
namespace {

/// x is the way that the first camera faces, or the top of its picture if it looks down.
Eigen::Matrix3d LevelFromCameraAxes(const Eigen::Vector3d& up) {
  const Eigen::Vector3d right = Eigen::Vector3d::UnitX();
  const Eigen::Vector3d ahead = Eigen::Vector3d::UnitZ();
  // For a camera with no roll, both terms point the same way.
  const Eigen::Vector3d forward = ahead - ahead.dot(up) * up + up.z() * up.z() * up.cross(right);
  Eigen::Matrix3d rows;
  rows.row(0) = forward.norm() > 1e-6 ? forward.normalized() : up.unitOrthogonal();
  rows.row(1) = up.cross(rows.row(0).transpose());
  rows.row(2) = up;
  return rows;
}

FinalResult Turned(const Eigen::Matrix3d& rotation, const std::string& world, FinalResult result) {
  const Eigen::Isometry3d turn = MakePose(rotation, Eigen::Vector3d::Zero());
  for (Eigen::Isometry3d& pose : result.world_from_camera) pose = turn * pose;
  for (Similarity& pose : result.graph.world_from_node) pose.rigid = turn * pose.rigid;
  for (FinalKeyframe& keyframe : result.keyframes)
    keyframe.world_from_camera.rigid = turn * keyframe.world_from_camera.rigid;
  const Eigen::Matrix3f of_floats = rotation.cast<float>();
  for (MapPoint& point : result.map) {
    point.position = of_floats * point.position;
    point.normal = of_floats * point.normal;
  }
  if (result.up) result.up = rotation * *result.up;
  if (result.imu) result.imu->up = rotation * result.imu->up;
  if (result.georeference) result.georeference->enu_from_world *= rotation.transpose();
  result.world = world;
  result.world_from_camera_axes = rotation * result.world_from_camera_axes;
  return result;
}

}  // namespace

FinalResult InAxes(const std::string& world, FinalResult result) {
  if (world == "camera") return result;
  if (world == "enu" && result.georeference) {
    const Eigen::Matrix3d enu_from_world = result.georeference->enu_from_world;
    if (!result.up) {
      result.warnings.emplace_back(
          "the path is too straight for its fixes to show which way is up, so the camera is taken "
          "to be upright; add an IMU or the camera's height");
    }
    return Turned(enu_from_world, world, std::move(result));
  }
  if (world == "enu") {
    result.warnings.push_back(
        std::string("--world enu needs fixes that fit the path, so the axes are ") +
        (result.up ? "only level" : "the first camera's") + "; pass --gps");
  } else if (!result.up) {
    result.warnings.emplace_back(
        "--world level needs to know which way is up, so the axes are the first camera's; pass "
        "--imu or --gps, or give the camera's height above the ground");
  }
  if (!result.up) return result;
  const Eigen::Matrix3d level_from_world = LevelFromCameraAxes(*result.up);
  return Turned(level_from_world, "level", std::move(result));
}

FinalResult InCameraAxes(const FinalResult& result) {
  return Turned(result.world_from_camera_axes.transpose(), "camera", result);
}

}  // namespace flowslam
