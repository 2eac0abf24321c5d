#include "sensor_logs/imu_table.h"

#include <fmt/format.h>

#include <numbers>

#include "calibrations/lens_model.h"
#include "flowslam/error.h"
#include "flowslam/imu.h"
#include "flowslam/statistics.h"
#include "flowslam/table_columns.h"
#include "sensor_logs/imu_streams.h"
#include "trajectories/pose_columns.h"

namespace flowslam {
namespace {

/// How the columns of a gyroscope or of an accelerometer are named, without their axis.
struct SensorNames {
  const char* sensor;
  std::vector<std::string> whole;
  std::vector<std::string> parts;
  /// With what turns each into the SI unit. A longer spelling comes before one that it ends with.
  std::vector<std::pair<std::string, double>> units;
};

SensorNames GyroscopeNames() {
  constexpr double kDegree = std::numbers::pi / 180;
  return {"gyroscope",
          {"w", "g", "wrss"},
          {"gyr", "angularvel", "angularrate", "angvel", "omega", "rotationrate"},
          {{"mrads", 1e-3},
           {"rads", 1},
           {"rads1", 1},
           {"radps", 1},
           {"radsec", 1},
           {"radianss", 1},
           {"rad", 1},
           {"degs", kDegree},
           {"degs1", kDegree},
           {"degps", kDegree},
           {"degsec", kDegree},
           {"degreess", kDegree},
           {"deg", kDegree},
           {"mdps", 1e-3 * kDegree},
           {"dps", kDegree}}};
}

SensorNames AccelerometerNames() {
  constexpr double kStandardGravity = 9.80665;
  return {"accelerometer",
          {"a", "arss"},
          {"acc"},
          {{"ms2", 1},
           {"mps2", 1},
           {"mss", 1},
           {"msec2", 1},
           {"ms", 1},
           {"mg", 1e-3 * kStandardGravity},
           {"g", kStandardGravity}}};
}

bool NamesSensor(const std::string& stem, const SensorNames& names) {
  const auto has = [&](const std::string& part) { return stem.find(part) != std::string::npos; };
  if (std::ranges::any_of(std::array{"cov", "bias", "accuracy", "sigma", "std", "var"}, has))
    return false;
  return std::ranges::count(names.whole, stem) > 0 || std::ranges::any_of(names.parts, has);
}

/// The column's unit, which may be empty, if it is this axis of this sensor.
std::optional<std::string> UnitOfAxis(ColumnName name, int axis, const SensorNames& names) {
  const char letter = "xyz"[axis];
  if (name.unit == std::string(1, "012"[axis]) || name.unit == std::string(1, letter))
    name = {name.bare + letter};
  const auto is_axis = [&](const std::string& bare) {
    return (bare.ends_with(letter) && NamesSensor(bare.substr(0, bare.size() - 1), names)) ||
           (bare.starts_with(letter) && NamesSensor(bare.substr(1), names));
  };
  for (const auto& [unit, factor] : names.units) {
    if (name.unit.empty() && name.bare.ends_with(unit) &&
        is_axis(name.bare.substr(0, name.bare.size() - unit.size())))
      return unit;
  }
  return is_axis(name.bare) ? std::optional(name.unit) : std::nullopt;
}

/// Where one sensor's three axes are, and what turns each into the SI unit.
struct Axes {
  std::array<std::size_t, 3> columns{};
  Eigen::Vector3d factors = Eigen::Vector3d::Ones();

  std::optional<Eigen::Vector3d> In(const TextRow& row) const {
    // No sensor reads more, in any unit.
    constexpr double kLargest = 1e5;
    Eigen::Vector3d values;
    for (const int axis : {0, 1, 2})
      values[axis] = factors[axis] * CellOf(row, columns[axis]).value_or(NAN);
    if (values.hasNaN()) return {};
    if (values.norm() < kLargest) return values;
    throw InputError(row.where + ": no IMU reads so much; correct the row, or remove it");
  }
};

double FactorOf(const std::string& unit, const SensorNames& names, const Table& table) {
  if (unit.empty()) return 1;
  const auto known = std::ranges::find(names.units, unit, &std::pair<std::string, double>::first);
  if (known != names.units.end()) return known->second;
  throw InputError(
      fmt::format("{0}: the {1}'s unit '{2:.40}' is unknown; convert its columns, or say "
                  "what it is with input.{1}_unit",
                  table.source, names.sensor, unit));
}

/// `chosen_unit` is the user's, or "auto".
std::optional<Axes> FindAxes(const Table& table, const SensorNames& names,
                             const std::string& chosen_unit) {
  Axes axes;
  for (const int axis : {0, 1, 2}) {
    std::optional<std::string> unit;
    const auto column = FindColumn(table, [&](const ColumnName& name) {
      return (unit = UnitOfAxis(name, axis, names)).has_value();
    });
    if (!column) return {};
    axes.columns[axis] = *column;
    axes.factors[axis] =
        FactorOf(chosen_unit == "auto" ? unit.value_or("") : PlainName(chosen_unit), names, table);
  }
  return axes;
}

/// With no header the gyroscope comes first, unless those three columns hold gravity.
std::vector<std::string> HeaderOfPlainTable(const Table& table) {
  std::vector<double> sizes;
  for (const TextRow& row : table.rows)
    sizes.push_back(Axes{{1, 2, 3}}.In(row).value_or(Eigen::Vector3d::Zero()).norm());
  std::vector<std::string> header{"time", "wx", "wy", "wz", "ax", "ay", "az"};
  const double first = Median(sizes);
  sizes.clear();
  for (const TextRow& row : table.rows)
    sizes.push_back(Axes{{4, 5, 6}}.In(row).value_or(Eigen::Vector3d::Zero()).norm());
  const auto is_gravity = [](double size) { return std::abs(size - kGravityMps2) < 1; };
  if (is_gravity(first) && !is_gravity(Median(sizes)))
    std::rotate(header.begin() + 1, header.begin() + 4, header.end());
  return header;
}

}  // namespace

std::vector<ImuSample> ImuOfTable(const Table& table, const InputOptions& options) {
  constexpr std::size_t kPlainColumns = 7;
  if (table.rows.size() < 2) {
    throw InputError(table.source +
                     " has under two readings; give an IMU's log, with a row for each");
  }
  const std::optional<std::size_t> time = FindTimeColumn(table);
  const auto gyroscope = FindAxes(table, GyroscopeNames(), options.gyroscope_unit);
  const auto accelerometer = FindAxes(table, AccelerometerNames(), options.accelerometer_unit);
  if (!time || !gyroscope || !accelerometer) {
    if (table.rows[0].fields.size() == kPlainColumns && table.header.size() != kPlainColumns &&
        !gyroscope && !accelerometer) {
      Table named = table;
      named.header = HeaderOfPlainTable(table);
      return ImuOfTable(named, options);
    }
    throw InputError(
        fmt::format("{}: its header names no {}; give it one such as `time [s], gyro_x [rad/s], "
                    "gyro_y [rad/s], "
                    "gyro_z [rad/s], acc_x [m/s^2], acc_y [m/s^2], acc_z [m/s^2]`, in any order",
                    table.source,
                    !gyroscope       ? "gyroscope with three axes"
                    : !accelerometer ? "accelerometer with three axes"
                                     : "time"));
  }
  RequireWidthOfHeader(table);
  const std::vector<double> times_s =
      ReadSeconds(table, *time, options.imu_time_unit, "input.imu_time_unit");
  ImuStreams streams;
  for (std::size_t row = 0; row < times_s.size(); ++row) {
    if (const auto rate = gyroscope->In(table.rows[row]))
      streams.gyroscope.emplace_back(times_s[row], *rate);
    if (const auto force = accelerometer->In(table.rows[row]))
      streams.accelerometer.emplace_back(times_s[row], *force);
  }
  return streams.Samples();
}

Table WithOxtsHeader(Table table) {
  if (table.rows[0].fields.size() != kOxtsValues + 1) {
    throw InputError(table.source +
                     " has no timestamps.txt beside its records; restore the dataset's");
  }
  table.header.assign(kOxtsValues + 1, "other");
  for (const auto& [column, name] : {std::pair(0, "time"),
                                     {1, "lat"},
                                     {2, "lon"},
                                     {3, "alt"},
                                     {12, "ax"},
                                     {13, "ay"},
                                     {14, "az"},
                                     {18, "wx"},
                                     {19, "wy"},
                                     {20, "wz"},
                                     {24, "accuracy"}}) {
    table.header[column] = name;
  }
  return table;
}

}  // namespace flowslam
