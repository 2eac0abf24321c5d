// Reading trajectories, and scoring them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "flowslam/error.h"
#include "flowslam/geometry.h"
#include "flowslam/table.h"
#include "flowslam/truth_choices.h"

namespace flowslam {

/// A double cannot hold the nanoseconds of a date, and output must repeat them exactly.
using Nanoseconds = std::int64_t;

/// Seconds, with nine decimals.
std::string FormatTimestamp(Nanoseconds time);

/// A row of a TUM file, "time x y z qx qy qz qw", with no line end.
std::string TumRow(Nanoseconds time, const Eigen::Isometry3d& world_from_camera);

/// What the reader understood of a trajectory's file. All formats are camera-to-world.
struct TrajectoryReading {
  std::string file;
  std::string format;
  TimeUnit time_unit;
  /// "matrix", "quaternion xyzw", "quaternion wxyz", "roll pitch yaw" or "none".
  std::string rotation;
  bool quaternion_order_is_open = false;  ///< Neither a header nor the format decides it.
  bool frames_are_rows = false;           ///< The file does not say which frames it is of.
  int missing_rows = 0;                   ///< Those that held no values, and were left out.
};

struct Trajectory {
  std::vector<Eigen::Isometry3d> world_from_camera;
  std::vector<int> frames;         ///< The frame of each pose. Empty if unknown.
  std::vector<Nanoseconds> times;  ///< Empty if unknown.
  TrajectoryReading reading;
};

/// What a file may leave open.
struct TrajectoryOptions {
  std::string time_unit = "auto";                                  ///< Or s, ms, us or ns.
  std::string quaternion = "auto";                                 ///< Or xyzw or wxyz.
  std::string time_unit_setting = "TrajectoryOptions::time_unit";  ///< Its name in messages.
};

/// Any of the formats in docs/formats.md. A run folder's file gets the run's frames and times.
Trajectory ReadTrajectory(const std::filesystem::path& file, const TrajectoryOptions& options = {});

/// The camera that a run used, which says where to look for its place on the vehicle.
struct RunCamera {
  int index = 0;
  std::filesystem::path input;
  std::filesystem::path calibration;
};

inline const std::vector<std::string> kAlignments{"none", "se3", "sim3"};

struct ScoreOptions {
  std::string
      alignment;  ///< none, se3 or sim3. Empty is se3, or sim3 for a run of arbitrary scale.
  double max_time_diff_s = 0.01;  ///< Between two poses that are paired as they are.
  double time_offset_s = 0;       ///< Added to the estimate's times.
  bool interpolate = false;       ///< Also where the times are near enough to be paired.
  /// "stored", "camN" for a camera of the dataset, "fit" to find the truth's axes, or "auto".
  std::string truth_frame = "auto";

  // Only for files.
  TrajectoryOptions estimate{.time_unit_setting = "--estimate-time-unit"};
  TrajectoryOptions truth{.time_unit_setting = "--truth-time-unit"};
  std::optional<RunCamera> camera;  ///< Without it, it is read from the estimate's run folder.
  std::size_t first_row = 0;        ///< A run's poses before this one are left out.
};

/// A figure that the trajectories do not allow is absent, and a caveat says why.
struct TrajectoryScore {
  std::string alignment;
  std::string association;  ///< "frame", "time", "interpolation" or "row".
  int estimated_poses = 0;
  int matched_poses = 0;
  double coverage = 0;  ///< The share of the truth's frames or duration that the matches span.
  double path_m = 0;
  double scale = 1;  ///< Applied to the estimate.
  double ate_m = 0;
  std::optional<double> orientation_deg;  ///< RMS, with both taken relative to their first pose.
  std::optional<double> rpe_m;            ///< RMS between consecutive poses.
  std::optional<double> rpe_deg;
  std::optional<double> t_rel_percent;
  std::optional<double> r_rel_deg_per_100m;
  std::optional<double> scale_drift_percent;  ///< Of the path's last tenth against its first.
  std::vector<std::string> caveats;

  TrajectoryReading estimate_reading;
  TrajectoryReading truth_reading;
  std::string truth_frame = "stored";  ///< As in ScoreOptions.
  std::string truth_frame_reason;

  // For plots.
  Similarity truth_from_estimate;
  std::vector<int> rows;                 ///< The estimate's matched rows.
  std::vector<Eigen::Isometry3d> truth;  ///< Their true poses.
  std::vector<double> errors_m;          ///< Their distances from those, once aligned.
};

/// Throws InputError if fewer than two poses can be associated.
TrajectoryScore ScoreTrajectory(const Trajectory& estimate, const Trajectory& truth,
                                const ScoreOptions& options);
TrajectoryScore ScoreTrajectory(const Trajectory& estimate, const Trajectory& truth,
                                const std::string& alignment);

/// Scores two files. What one of them leaves open is settled by the other, where it can be.
TrajectoryScore ScoreFiles(const std::filesystem::path& estimate,
                           const std::filesystem::path& truth, ScoreOptions options);
TrajectoryScore ScoreFiles(const std::filesystem::path& estimate,
                           const std::filesystem::path& truth, const std::string& alignment = "");

/// The lines that `flowslam eval` prints, without --json and with it.
std::string Describe(const TrajectoryScore& score);
std::string DescribeAsJson(const TrajectoryScore& score);

}  // namespace flowslam
