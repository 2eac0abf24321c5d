#include "trajectories/trajectory_file.h"

#include <fmt/ranges.h>

#include <numbers>
#include <set>

#include "flowslam/error.h"
#include "text/file_format.h"
#include "trajectories/pose_columns.h"

namespace flowslam {
namespace {

[[noreturn]] void RefuseTrajectory(const std::string& cause) {
  throw InputError(
      fmt::format("{}. The formats of trajectory are: {}. A header such as `time x y z qx qy qz "
                  "qw` makes any table readable",
                  cause, fmt::join(NamesOf(TrajectoryFormats()), "; ")));
}

/// Removes the rows that give no pose, as when a tracker had lost its markers. Returns the former
/// place of each row that stays.
std::vector<int> DropMissingRows(Table& table) {
  std::vector<TextRow> kept;
  std::vector<int> places;
  for (int place = 0; place < std::ssize(table.rows); ++place) {
    const std::vector<std::string>& fields = table.rows[place].fields;
    // A time and a frame may come first. Empty cells at the end of a line are not among the fields.
    const bool missing = fields.size() < 3
                             ? table.has_commas && fields.size() == 1
                             : IsMissingValue(fields[2]) && IsMissingValue(fields.back());
    if (missing) continue;
    kept.push_back(std::move(table.rows[place]));
    places.push_back(place);
  }
  table.rows = std::move(kept);
  return places;
}

/// Whether a format's columns are those that a header names, which may have left out the time.
bool AgreesWithNames(const PoseColumns& columns, const PoseColumns& named) {
  return named.quaternion && columns.quaternion == named.quaternion &&
         columns.position == named.position &&
         (columns.time == named.time || (!named.time && !named.frame)) &&
         !columns.forward_right_down;
}

std::pair<std::string, PoseColumns> RecogniseColumns(const Table& table) {
  if (table.rows.empty()) RefuseTrajectory(table.source + " holds no poses");
  const TextRow& first = table.rows[0];
  std::optional<std::pair<std::string, PoseColumns>> found;
  for (const TrajectoryFormat& format : TrajectoryFormats()) {
    const std::optional<PoseColumns> columns = format.recognise(table);
    if (!columns) continue;
    if (!found) {
      found = {format.name, *columns};
    } else if (AgreesWithNames(*columns, found->second)) {
      found->first = format.name;
      found->second.time = columns->time;
    }
  }
  if (found) return *found;
  for (std::size_t column = 0; column < first.fields.size(); ++column) {
    std::string field = first.fields[column];
    // Reading a number with a decimal comma refuses it by name.
    if (std::erase(field, ',') == 1 && ParseNumber(field)) first.Number(column);
  }
  RefuseTrajectory(fmt::format("{}: this row of {} values is of no trajectory that we know",
                               first.where, first.fields.size()));
}

/// Puts the quaternion's four columns in the order that the user gave, or else the header.
void ChooseQuaternionOrder(const std::string& order, const Table& table, PoseColumns& columns) {
  if (!columns.quaternion) return;
  const std::optional<QuaternionColumns> named = NamedQuaternion(table);
  if (named && std::is_permutation(named->begin(), named->end(), columns.quaternion->begin())) {
    columns.quaternion = named;
    columns.quaternion_order_is_open = false;
  }
  if (order == "auto") return;
  QuaternionColumns& places = *columns.quaternion;
  std::sort(places.begin(), places.end());
  if (order == "wxyz") std::rotate(places.begin(), places.begin() + 1, places.end());
  columns.quaternion_order_is_open = false;
}

std::string RotationName(const PoseColumns& columns) {
  if (columns.quaternion) {
    return (*columns.quaternion)[3] < (*columns.quaternion)[0] ? "quaternion wxyz"
                                                               : "quaternion xyzw";
  }
  return columns.matrix ? "matrix" : columns.roll_pitch_yaw ? "roll pitch yaw" : "none";
}

/// Metres east, north and up, by Mercator's projection with the origin's scale, as KITTI has them.
Eigen::Vector3d EastNorthUp(const Eigen::Vector3d& place, const Eigen::Vector3d& origin) {
  constexpr double kEarthRadiusM = 6378137;
  constexpr double kRadians = std::numbers::pi / 180;
  const auto northing = [](double latitude) { return std::asinh(std::tan(latitude * kRadians)); };
  const double radius = kEarthRadiusM * std::cos(origin[0] * kRadians);
  return {radius * std::remainder(place[1] - origin[1], 360) * kRadians,
          radius * (northing(place[0]) - northing(origin[0])), place[2] - origin[2]};
}

Eigen::Isometry3d PoseOfRow(const TextRow& row, const TextRow& first_row,
                            const PoseColumns& columns) {
  if (columns.matrix) return PoseFromMatrix(row.Numbers(*columns.matrix), row.where);
  const auto place_of = [&](const TextRow& any) {
    const auto [x, y, z] = columns.position;
    return Eigen::Vector3d(any.Number(x), any.Number(y), any.Number(z));
  };
  const Eigen::Vector3d position = columns.geodetic
                                       ? EastNorthUp(place_of(row), place_of(first_row))
                                       : Eigen::Vector3d(columns.metres_per_unit * place_of(row));
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  if (columns.quaternion) rotation = RotationAt(row, *columns.quaternion);
  for (int axis = 0; columns.roll_pitch_yaw && axis < 3; ++axis) {
    rotation = RotationFromVector(row.Number(*columns.roll_pitch_yaw + axis) *
                                  Eigen::Vector3d::Unit(axis)) *
               rotation;
  }
  const Eigen::Matrix3d axes =
      columns.forward_right_down ? CameraFromForwardRightDown() : Eigen::Matrix3d::Identity();
  return CheckedPose(axes * rotation * axes.transpose(), axes * position, row.where);
}

std::vector<int> FramesIn(const Table& table, std::size_t column) {
  std::vector<int> frames;
  for (const TextRow& row : table.rows) {
    const double value = row.Number(column);
    if (value < (frames.empty() ? 0 : frames.back()) || value >= 1e9 ||
        value != std::floor(value)) {
      throw InputError(
          fmt::format("{}: {} is no frame number, or the frames run backwards; sort the rows, or "
                      "correct this one",
                      row.where, value));
    }
    frames.push_back(static_cast<int>(value));
  }
  return frames;
}

TimeColumn TimesIn(Table& table, const PoseColumns& columns, std::size_t column,
                   const TrajectoryOptions& options) {
  if (!columns.nanoseconds) {
    return ReadTimeColumn(table, column, options.time_unit, options.time_unit_setting,
                          columns.customary_time_unit);
  }
  for (TextRow& row : table.rows) {
    row.fields[column] += fmt::format(".{:0>9}", row.fields[*columns.nanoseconds]);
  }
  return ReadTimeColumn(table, column, "s", "the header");
}

void AddRunFrames(Trajectory& trajectory, const std::filesystem::path& file) {
  const Table table = ParseTable(ReadText(file), file);
  if (table.rows.size() != trajectory.world_from_camera.size()) return;
  trajectory.frames = FramesIn(table, 0);
  TimeColumn times = ReadTimeColumn(table, 1, "s", "the run's frames.csv");
  trajectory.times = std::move(times.nanoseconds);
  trajectory.reading.time_unit = times.unit;
  trajectory.reading.frames_are_rows = false;
}

}  // namespace

Trajectory ParseTrajectory(Table table, const TrajectoryOptions& options) {
  const auto all_rows = static_cast<int>(table.rows.size());
  const std::vector<int> places = DropMissingRows(table);
  auto [format, columns] = RecogniseColumns(table);
  ChooseQuaternionOrder(options.quaternion, table, columns);

  Trajectory trajectory;
  TrajectoryReading& reading = trajectory.reading;
  reading = {.file = table.source,
             .format = format,
             .rotation = RotationName(columns),
             .quaternion_order_is_open = columns.quaternion_order_is_open,
             .frames_are_rows = !columns.time && !columns.frame,
             .missing_rows = all_rows - static_cast<int>(places.size())};
  for (const TextRow& row : table.rows) {
    if (row.fields.size() != table.rows[0].fields.size()) {
      throw InputError(
          fmt::format("{}: {} columns, but the first row has {}; complete or remove it", row.where,
                      row.fields.size(), table.rows[0].fields.size()));
    }
    trajectory.world_from_camera.push_back(PoseOfRow(row, table.rows[0], columns));
  }
  if (reading.frames_are_rows) trajectory.frames = places;
  if (columns.frame) trajectory.frames = FramesIn(table, *columns.frame);
  if (const std::optional<std::size_t> column = columns.time) {
    TimeColumn times = TimesIn(table, columns, *column, options);
    trajectory.times = std::move(times.nanoseconds);
    reading.time_unit = times.unit;
  }
  return trajectory;
}

bool IsRunTrajectory(const std::filesystem::path& file) {
  const std::set<std::string> ours{"trajectory.kitti.txt", "odometry.kitti.txt",
                                   "trajectory.tum.txt"};
  return ours.contains(file.filename()) &&
         std::filesystem::exists(file.parent_path() / "frames.csv");
}

Trajectory ReadTrajectory(const std::filesystem::path& file, const TrajectoryOptions& options) {
  if (std::filesystem::is_directory(file)) return ParseTrajectory(ReadOxtsFolder(file), options);
  Table table = ParseTable(ReadText(file), file);
  if (!IsRunTrajectory(file)) return ParseTrajectory(std::move(table), options);
  Trajectory trajectory = ParseTrajectory(std::move(table), {"s", "xyzw", "the run folder"});
  AddRunFrames(trajectory, file.parent_path() / "frames.csv");
  return trajectory;
}

}  // namespace flowslam
