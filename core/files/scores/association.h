#pragma once

#include "flowslam/trajectory.h"

namespace flowslam {

using Poses = std::vector<Eigen::Isometry3d>;

/// The poses of an estimate and of a truth that are of the same moments.
struct PosePairs {
  std::string association;  ///< As in TrajectoryScore.
  Poses estimate;
  Poses truth;
  /// Where a pose is interpolated, its row is the nearest.
  std::vector<int> estimate_rows;
  std::vector<int> truth_rows;
  std::vector<std::string> caveats;
};

/// By frame if both have frames, else by time, else by row. Throws InputError if there are not two.
PosePairs Associate(const Trajectory& estimate, const Trajectory& truth,
                    const ScoreOptions& options);

}  // namespace flowslam
