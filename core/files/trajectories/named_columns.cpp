// The meaning of a trajectory's columns, from their names.
#include <algorithm>
#include <map>
#include <set>

#include "flowslam/error.h"
#include "flowslam/table_columns.h"
#include "trajectories/pose_columns.h"

namespace flowslam {
namespace {

bool IsOneOf(const std::string& name, const std::set<std::string>& names) {
  return names.contains(name);
}

/// A column's name without its unit, and with only its letters and digits.
std::string BareName(const std::string& name) {
  return PlainName(name.substr(0, name.find_first_of("[(")));
}

/// The first column of each role.
std::map<std::string, std::size_t> Roles(std::span<const std::string> names) {
  std::map<std::string, std::size_t> roles;
  for (std::size_t column = 0; column < names.size(); ++column) {
    std::string role = RoleOfColumn(names[column]);
    // In "x y z x y z w", the second three are the quaternion's.
    if (role == BareName(names[column]) && role.size() == 1 && roles.contains(role)) {
      role.insert(0, "q");
    }
    roles.emplace(role, column);
  }
  return roles;
}

/// The header without the words of a title that stand before the first name.
std::span<const std::string> NamesOfColumns(const Table& table) {
  std::span<const std::string> names = table.header;
  const std::size_t width = table.rows[0].fields.size();
  while (names.size() > width && RoleOfColumn(names[0]).empty()) names = names.subspan(1);
  return names.first(std::min(names.size(), width));
}

}  // namespace

std::string RoleOfColumn(const std::string& name) {
  const std::string bare = BareName(name);
  if (bare.empty()) return "";
  if (NamesNanoseconds(bare)) return "nanoseconds";
  if (NamesTime(bare)) return "time";
  if (IsOneOf(bare, {"frame", "frameidx", "frameindex"})) return "frame";
  if (IsOneOf(bare, {"lat", "latitude", "lon", "longitude", "alt", "altitude"})) {
    return bare.substr(0, 3);
  }
  if (IsOneOf(bare, {"q0", "q1", "q2", "q3", "q4"})) return bare;

  const std::string axis(1, bare.back());
  const std::string stem = bare.substr(0, bare.size() - 1);
  if (!IsOneOf(axis, {"x", "y", "z", "w"})) return "";
  if (IsOneOf(stem, {"q", "quat", "rot", "ori"}) || name.starts_with("q_") ||
      stem.ends_with("orientation") || stem.ends_with("rotation") || stem.ends_with("quaternion") ||
      bare == "w") {
    return "q" + axis;
  }
  const bool is_position = IsOneOf(stem, {"", "t", "p", "pos"}) || name.starts_with("p_") ||
                           stem.ends_with("position") || stem.ends_with("translation");
  return is_position ? axis : "";
}

std::optional<QuaternionColumns> NamedQuaternion(const Table& table) {
  const std::map<std::string, std::size_t> roles = Roles(NamesOfColumns(table));
  for (const auto& [x, y, z, w] :
       {std::array{"qx", "qy", "qz", "qw"}, {"q1", "q2", "q3", "q0"}, {"q1", "q2", "q3", "q4"}}) {
    if (roles.contains(x) && roles.contains(y) && roles.contains(z) && roles.contains(w)) {
      return {{roles.at(x), roles.at(y), roles.at(z), roles.at(w)}};
    }
  }
  return {};
}

std::optional<PoseColumns> NamedColumns(const Table& table) {
  const std::span<const std::string> names = NamesOfColumns(table);
  const std::map<std::string, std::size_t> roles = Roles(names);
  const auto find = [&](const char* role) {
    return roles.contains(role) ? std::optional(roles.at(role)) : std::nullopt;
  };
  const auto has_all = [&](std::initializer_list<const char*> wanted) {
    return std::all_of(wanted.begin(), wanted.end(), find);
  };
  PoseColumns columns{.time = find("time"), .frame = find("frame")};
  columns.geodetic = !has_all({"x", "y", "z"});
  if (columns.geodetic && !has_all({"lat", "lon", "alt"})) return {};
  if (std::count(names.begin(), names.end(), "camera_id") > 0) {
    throw InputError(table.source +
                     ": COLMAP's images.txt is not supported, since its poses are world-to-camera "
                     "and have no order; convert it to rows of `time x y z qx qy qz qw`");
  }
  columns.position = columns.geodetic
                         ? std::array{roles.at("lat"), roles.at("lon"), roles.at("alt")}
                         : std::array{roles.at("x"), roles.at("y"), roles.at("z")};
  columns.quaternion = NamedQuaternion(table);
  if (columns.time && names[*columns.time].find("sec") != std::string::npos) {
    columns.nanoseconds = find("nanoseconds");
  }
  if (table.has_commas && columns.quaternion &&
      (*columns.quaternion)[3] < (*columns.quaternion)[0]) {
    columns.customary_time_unit = "ns";
  }
  const std::string& x_name = names[columns.position[0]];
  const std::string unit =
      PlainName(x_name.substr(std::min(x_name.find_first_of("[("), x_name.size())));
  columns.metres_per_unit = unit == "mm" ? 1e-3 : unit == "cm" ? 1e-2 : 1;
  return columns;
}

}  // namespace flowslam
