#pragma once

#include "times/timestamp.h"
#include "trajectories/pose_fields.h"

namespace flowslam {

/// Recognises the format. Throws InputError.
Trajectory ParseTrajectory(Table table, const TrajectoryOptions& options = {});

/// Whether this is one of the trajectories of a run folder.
bool IsRunTrajectory(const std::filesystem::path& file);

/// A folder of KITTI's GPS and IMU records, one a file, as one table with their times first.
Table ReadOxtsFolder(std::filesystem::path folder);

}  // namespace flowslam
