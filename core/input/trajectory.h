#pragma once

#include "core/input/timestamp.h"
#include "flowslam/geometry.h"

namespace flowslam {

struct Trajectory {
  std::vector<Eigen::Isometry3d> world_from_camera;
  std::vector<int> frames;         ///< The frame of each pose. Empty if unknown.
  std::vector<Nanoseconds> times;  ///< Empty if unknown.
};

/// KITTI rows (12 values, or 13 with the frame first), TUM rows or EuRoC rows.
Trajectory ParseTrajectory(const std::vector<TextRow>& rows, const std::string& source);

/// The same from a file, with what the files beside it add: the frames and times of a run folder,
/// and for EuRoC's truth the camera's place on the body.
Trajectory ReadTrajectory(const std::filesystem::path& file);

/// A translation and a quaternion in x y z w order, from seven fields of a row.
Eigen::Isometry3d PoseAt(const TextRow& row, std::size_t column);

}  // namespace flowslam
