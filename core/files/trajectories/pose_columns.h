#pragma once

#include "flowslam/table.h"
#include "trajectories/pose_fields.h"

namespace flowslam {

inline constexpr std::size_t kOxtsValues = 30;

/// Where the rows of a trajectory hold what. With no time and no frame, a row is a frame.
struct PoseColumns {
  std::optional<std::size_t> time;
  std::optional<std::size_t> frame;
  std::array<std::size_t, 3> position{};
  // At most one of these three.
  std::optional<QuaternionColumns> quaternion;
  std::optional<std::size_t> matrix;  ///< Where a 3x4 matrix starts, which holds the position too.
  std::optional<std::size_t> roll_pitch_yaw;

  std::optional<std::size_t> nanoseconds;  ///< To be added to a time in whole seconds.
  std::string customary_time_unit = "s";
  double metres_per_unit = 1;
  bool geodetic = false;            ///< The position is latitude, longitude and altitude.
  bool forward_right_down = false;  ///< The axes of the body and the world.
  bool quaternion_order_is_open = false;
};

struct TrajectoryFormat {
  const char* name;
  /// Nothing if the table is not of this format.
  std::optional<PoseColumns> (*recognise)(const Table& table);
};

/// The first that recognises a table reads it.
std::span<const TrajectoryFormat> TrajectoryFormats();

/// One of time, nanoseconds, frame, x, y, z, qx to qw, q0 to q4, lat, lon and alt, or nothing.
std::string RoleOfColumn(const std::string& name);

/// The columns of a quaternion, if the header names all four.
std::optional<QuaternionColumns> NamedQuaternion(const Table& table);

/// The columns that a header names, if it names at least a position.
std::optional<PoseColumns> NamedColumns(const Table& table);

}  // namespace flowslam
