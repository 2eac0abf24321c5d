#include "core/input/trajectory.h"

#include <fmt/core.h>

#include <set>

#include "core/config/yaml_tree.h"
#include "flowslam/error.h"

namespace flowslam {
namespace {

Eigen::Isometry3d CheckedPose(const Eigen::Matrix3d& rotation, const Eigen::Vector3d& position,
                              const std::string& where) {
  if (!(rotation.isUnitary(0.05) && rotation.determinant() > 0 && position.norm() < 1e12)) {
    throw InputError(where +
                     ": not a pose, since its rotation is none or its position absurd; check the "
                     "order of the columns");
  }
  return MakePose(NearestRotation(rotation), position);
}

Eigen::Isometry3d PoseFromMatrix(const std::vector<double>& values, const std::string& where) {
  const Eigen::Matrix<double, 3, 4, Eigen::RowMajor> matrix(values.data());
  return CheckedPose(matrix.leftCols<3>(), matrix.col(3), where);
}

Eigen::Isometry3d PoseFromQuaternion(const TextRow& row, std::size_t position, std::size_t vector,
                                     std::size_t scalar) {
  const Eigen::Quaterniond rotation(row.Number(scalar), row.Number(vector), row.Number(vector + 1),
                                    row.Number(vector + 2));
  const bool near_unit = std::abs(rotation.norm() - 1) < 0.05;
  return CheckedPose(near_unit ? rotation.normalized().matrix() : Eigen::Matrix3d::Zero(),
                     {row.Number(position), row.Number(position + 1), row.Number(position + 2)},
                     row.where);
}

int FrameAt(const TextRow& row) {
  const double value = row.Number(0);
  if (value >= 0 && value < 1e9 && value == std::floor(value)) return static_cast<int>(value);
  throw InputError(fmt::format("{}: {} is not a frame number; 13 columns must start with one",
                               row.where, value));
}

/// Only EuRoC counts in nanoseconds, or has velocities and biases after the pose.
bool IsEuroc(const TextRow& row) {
  return row.fields.size() == 17 || (row.fields.size() == 8 && row.Number(0) > 1e17);
}

template <typename Key>
void AppendInOrder(std::vector<Key>& keys, Key key, const TextRow& row) {
  if (!keys.empty() && key < keys.back()) {
    throw InputError(row.where + ": the first column runs backwards; sort the rows");
  }
  keys.push_back(key);
}

void AddRunFrames(Trajectory& trajectory, const std::filesystem::path& file) {
  const std::set<std::string> ours{"trajectory.kitti.txt", "odometry.kitti.txt",
                                   "trajectory.tum.txt"};
  const std::filesystem::path table = file.parent_path() / "frames.csv";
  if (!ours.contains(file.filename()) || !std::filesystem::exists(table)) return;
  const std::vector<TextRow> rows = ReadTable(table);
  if (rows.size() != trajectory.world_from_camera.size()) return;
  trajectory.frames.clear();
  trajectory.times.clear();
  for (const TextRow& row : rows) {
    AppendInOrder(trajectory.frames, FrameAt(row), row);
    AppendInOrder(trajectory.times, TimestampAt(row, 1), row);
  }
}

void MoveFromBodyToCamera(Trajectory& trajectory, const std::filesystem::path& file) {
  const std::filesystem::path sensor =
      std::filesystem::absolute(file).parent_path() / "../cam0/sensor.yaml";
  if (!std::filesystem::exists(sensor)) return;
  const YamlNode document = ReadYaml(sensor);
  const YamlNode& data = document.At("T_BS").At("data");
  std::vector<double> values;
  for (const YamlNode& item : data.Items()) values.push_back(item.Number());
  if (values.size() != 16) {
    throw InputError(data.where + ": T_BS must have 16 values; restore the dataset's file");
  }
  const Eigen::Isometry3d body_from_camera = PoseFromMatrix(values, data.where);
  for (Eigen::Isometry3d& pose : trajectory.world_from_camera) pose = pose * body_from_camera;
}

}  // namespace

Eigen::Isometry3d PoseAt(const TextRow& row, std::size_t column) {
  return PoseFromQuaternion(row, column, column + 3, column + 6);
}

Trajectory ParseTrajectory(const std::vector<TextRow>& rows, const std::string& source) {
  if (rows.empty()) {
    throw InputError(source + " holds no poses; give a KITTI, TUM or EuRoC trajectory");
  }
  const std::size_t columns = rows[0].fields.size();
  const bool euroc = IsEuroc(rows[0]);
  Trajectory trajectory;
  for (const TextRow& row : rows) {
    const std::vector<double> values = row.Numbers(columns == 13 ? 1 : 0);
    if (row.fields.size() != columns ||
        !(euroc || columns == 8 || columns == 12 || columns == 13)) {
      throw InputError(
          fmt::format("{}: {} columns; every row must have 12 or 13 (KITTI), 8 (TUM), or 8 or 17 "
                      "(EuRoC), with decimal points and not commas",
                      row.where, row.fields.size()));
    }
    if (columns == 12 || columns == 13) {
      AppendInOrder(trajectory.frames,
                    columns == 13 ? FrameAt(row) : static_cast<int>(trajectory.frames.size()), row);
      trajectory.world_from_camera.push_back(PoseFromMatrix(values, row.where));
    } else {
      AppendInOrder(trajectory.times, TimestampAt(row, 0), row);
      trajectory.world_from_camera.push_back(euroc ? PoseFromQuaternion(row, 1, 5, 4)
                                                   : PoseAt(row, 1));
    }
  }
  return trajectory;
}

Trajectory ReadTrajectory(const std::filesystem::path& file) {
  const std::vector<TextRow> rows = ReadTable(file);
  Trajectory trajectory = ParseTrajectory(rows, file.string());
  AddRunFrames(trajectory, file);
  if (IsEuroc(rows[0])) MoveFromBodyToCamera(trajectory, file);
  return trajectory;
}

}  // namespace flowslam
