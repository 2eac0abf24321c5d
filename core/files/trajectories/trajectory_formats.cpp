// How each format of trajectory is told from the others.
#include <algorithm>

#include "trajectories/pose_columns.h"

namespace flowslam {
namespace {

// After the time and the pose, these have a velocity, that and two biases, and two covariances.
constexpr std::size_t kVinsValues = 11;
constexpr std::size_t kEurocStateValues = 17;
constexpr std::size_t kOpenVinsValues = 20;

std::size_t Width(const Table& table) { return table.rows[0].fields.size(); }

/// Whether most rows pass a test of their values. The few that do not are refused later, by line.
template <typename Test>
bool MostRows(const Table& table, Test test) {
  constexpr std::size_t kSamples = 200;
  int votes = 0;
  for (std::size_t i = 0; i < table.rows.size(); i += table.rows.size() / kSamples + 1) {
    std::vector<double> values;
    for (const std::string& field : table.rows[i].fields) {
      values.push_back(ParseNumber(field).value_or(NAN));
    }
    if (values.size() == Width(table)) votes += test(values) ? 1 : -1;
  }
  return votes >= 0;
}

bool HasWholeNumbersFirst(const Table& table, double most) {
  return std::all_of(table.rows.begin(), table.rows.end(), [&](const TextRow& row) {
    const double value = ParseNumber(row.fields[0]).value_or(-1);
    return value >= 0 && value < most && value == std::floor(value);
  });
}

bool HasMatrixAt(const Table& table, std::size_t column) {
  return MostRows(table, [&](const std::vector<double>& values) {
    return IsRotation(Eigen::Matrix<double, 3, 4, Eigen::RowMajor>(&values[column]).leftCols<3>());
  });
}

double QuaternionLength(const std::vector<double>& values, std::size_t column) {
  return Eigen::Vector4d(&values[column]).norm();
}

bool HasQuaternionAt(const Table& table, std::size_t column) {
  return Width(table) >= column + 4 && MostRows(table, [&](const std::vector<double>& values) {
           return std::abs(QuaternionLength(values, column) - 1) < 0.05;
         });
}

/// A matrix of `size` values, alone or after a frame or a time.
std::optional<PoseColumns> MatrixOf(const Table& table, std::size_t size) {
  const std::size_t start = Width(table) - size;
  if ((Width(table) != size && Width(table) != size + 1) || !HasMatrixAt(table, start)) return {};
  PoseColumns columns{.matrix = start};
  if (start == 1) (HasWholeNumbersFirst(table, 1e9) ? columns.frame : columns.time) = 0;
  return columns;
}

std::optional<PoseColumns> Kitti(const Table& table) { return MatrixOf(table, 12); }

std::optional<PoseColumns> Kitti360(const Table& table) { return MatrixOf(table, 16); }

std::optional<PoseColumns> NamedPoses(const Table& table) {
  const std::optional<PoseColumns> columns = NamedColumns(table);
  return columns && columns->quaternion ? columns : std::nullopt;
}

std::optional<PoseColumns> Oxts(const Table& table) {
  const std::size_t start = Width(table) - kOxtsValues;
  if (Width(table) < kOxtsValues || start > 1 ||
      !MostRows(table, [&](const std::vector<double>& values) {
        return std::abs(values[start]) < 90 && std::abs(values[start + 1]) <= 180 &&
               Eigen::Vector3d(&values[start + 3]).cwiseAbs().maxCoeff() < 7;
      })) {
    return {};
  }
  PoseColumns columns{
      .position = {start, start + 1, start + 2}, .roll_pitch_yaw = start + 3, .geodetic = true};
  if (start == 1) columns.time = 0;
  return columns;
}

std::optional<PoseColumns> Euroc(const Table& table) {
  if (!HasQuaternionAt(table, 4)) return {};
  // A TUM file that went through a spreadsheet has commas too, but no nanoseconds.
  const bool fits = Width(table) == kEurocStateValues ||
                    (table.has_commas &&
                     (Width(table) == kVinsValues || JudgeTimeUnit(table, 0, "ns").name == "ns"));
  if (!fits) return {};
  return PoseColumns{
      .time = 0, .position = {1, 2, 3}, .quaternion = {{5, 6, 7, 4}}, .customary_time_unit = "ns"};
}

std::optional<PoseColumns> Tum(const Table& table) {
  const bool fits = Width(table) == 8 || Width(table) == kOpenVinsValues || table.has_commas;
  if (!fits || !HasQuaternionAt(table, 4)) return {};
  return PoseColumns{.time = 0,
                     .position = {1, 2, 3},
                     .quaternion = {{4, 5, 6, 7}},
                     .quaternion_order_is_open = table.has_commas};
}

std::optional<PoseColumns> TartanAir(const Table& table) {
  if (Width(table) != 7 || !HasQuaternionAt(table, 3)) return {};
  return PoseColumns{
      .position = {0, 1, 2}, .quaternion = {{3, 4, 5, 6}}, .forward_right_down = true};
}

/// Whether the first rows are those of a matrix, with a line each.
bool StartsWithRowsOfMatrix(const Table& table) {
  if (table.rows.size() < 3) return false;
  return IsRotation(Eigen::Matrix3d::NullaryExpr([&](Eigen::Index row, Eigen::Index column) {
    const std::vector<std::string>& fields = table.rows[row].fields;
    return column < std::ssize(fields) ? ParseNumber(fields[column]).value_or(0) : 0;
  }));
}

std::optional<PoseColumns> Positions(const Table& table) {
  const std::optional<PoseColumns> named = NamedColumns(table);
  if (named && !named->quaternion) return named;
  if (StartsWithRowsOfMatrix(table)) return {};
  if (Width(table) == 3) return PoseColumns{.position = {0, 1, 2}};
  const auto has_no_quaternion = [](const std::vector<double>& values) {
    return !(QuaternionLength(values, 4) > 0);
  };
  if (Width(table) != 4 && !(Width(table) == 8 && MostRows(table, has_no_quaternion))) return {};
  return PoseColumns{.time = 0, .position = {1, 2, 3}};
}

constexpr std::array<TrajectoryFormat, 8> kTrajectoryFormats{{
    {"KITTI", Kitti},
    {"KITTI-360 or 4x4", Kitti360},
    {"Named columns", NamedPoses},
    {"OXTS", Oxts},
    {"EuRoC or VINS", Euroc},
    {"TUM, ORB-SLAM or OpenVINS", Tum},
    {"TartanAir", TartanAir},
    {"Positions", Positions},
}};

}  // namespace

std::span<const TrajectoryFormat> TrajectoryFormats() { return kTrajectoryFormats; }

}  // namespace flowslam
