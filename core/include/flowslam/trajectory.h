// Reading trajectories, and scoring them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "flowslam/error.h"
#include "flowslam/geometry.h"

namespace flowslam {

/// A double cannot hold the nanoseconds of a date, and output must repeat them exactly.
using Nanoseconds = std::int64_t;

struct Trajectory {
  std::vector<Eigen::Isometry3d> world_from_camera;
  std::vector<int> frames;         ///< The frame of each pose. Empty if unknown.
  std::vector<Nanoseconds> times;  ///< Empty if unknown.
};

/// KITTI, TUM or EuRoC rows, with what the files beside it add: the frames and times of a run
/// folder, and for EuRoC's truth the camera's place on the body.
Trajectory ReadTrajectory(const std::filesystem::path& file);

/// A figure that the trajectories do not allow is absent, and a caveat says why.
struct TrajectoryScore {
  std::string alignment;
  std::string association;  ///< "frame", "time" or "row".
  int estimated_poses = 0;
  int matched_poses = 0;
  double coverage = 0;  ///< The share of the truth's frames or duration that the matches span.
  double path_m = 0;
  double scale = 1;  ///< Applied to the estimate.
  double ate_m = 0;
  double orientation_deg = 0;  ///< RMS, with both taken relative to their first pose.
  double rpe_m = 0;            ///< RMS between consecutive poses.
  double rpe_deg = 0;
  std::optional<double> t_rel_percent;
  std::optional<double> r_rel_deg_per_100m;
  std::optional<double> scale_drift_percent;  ///< Of the path's last tenth against its first.
  std::vector<std::string> caveats;

  // For plots.
  Similarity truth_from_estimate;
  std::vector<int> rows;                 ///< The estimate's matched rows.
  std::vector<Eigen::Isometry3d> truth;  ///< Their true poses.
};

/// `alignment` is none, se3 or sim3. Throws InputError if fewer than two poses can be associated.
TrajectoryScore ScoreTrajectory(const Trajectory& estimate, const Trajectory& truth,
                                const std::string& alignment);

/// Scores two files. Without an alignment it is sim3 for a run of arbitrary scale, and else se3.
TrajectoryScore ScoreFiles(const std::filesystem::path& estimate,
                           const std::filesystem::path& truth, std::string alignment = "");

/// The lines that `flowslam eval` prints.
std::string Describe(const TrajectoryScore& score);

}  // namespace flowslam
