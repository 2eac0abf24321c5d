// Measurements on the public data, for the real-data tests and the benchmark alike.
#pragma once

#include <map>
#include <nlohmann/json.hpp>

#include "flowslam/flow_pair.h"
#include "flowslam/flow_score.h"
#include "tests/support/command.h"
#include "trajectories/trajectory_file.h"

namespace flowslam::testing {

/// How far the measured motions of a run's accepted loops are from the truth's.
struct LoopErrors {
  /// Over 2 m or 3 degrees off. KITTI's own truth puts two passes of one road 0.8 m apart in
  /// height, and all loops in the turn onto that road differ from it by 1 to 2 degrees.
  int false_loops = 0;
  double worst_m = 0;
  double worst_deg = 0;
};

/// Whether a run may end with the verdict `failed`.
enum class Failure { kThrows, kIsMeasured };

/// A finished `flowslam run`.
struct MeasuredRun {
  MeasuredRun(const std::filesystem::path& input, const Words& options,
              Failure failure = Failure::kThrows);

  /// NaN for a figure that the path or the lack of a truth does not allow. An unknown key throws.
  double Score(const std::string& key, const char* section = "score") const {
    if (!summary.contains(section)) return NAN;
    const nlohmann::json& value = summary.at(section).at(key);
    return value.is_null() ? NAN : value.get<double>();
  }
  double LiveScore(const std::string& key) const { return Score(key, "live_score"); }
  int Count(const char* key) const { return summary.at(key); }
  std::string Verdict() const { return summary.at("health").at("verdict"); }
  bool Good() const { return Verdict() == "good"; }
  double Milliseconds() const {
    return 1000 * outcome.seconds / summary.at("frames").get<double>();
  }

  /// The columns of frames.csv, by name.
  std::map<std::string, Words> FrameColumns() const;
  /// The length of the path from a frame to the end, in the trajectory's own units.
  double PathFrom(std::size_t frame) const;
  double EndGapPercent() const;
  /// The same for the pose of the last tenth of the frames that comes nearest to the start.
  double ReturnGapPercent() const;
  /// These two need a run that has been scored.
  TrajectoryScore ScoreAgainstTruth() const;
  LoopErrors CheckLoops() const;

  TemporaryFolder folder;
  Outcome outcome;
  nlohmann::json summary;
  Trajectory trajectory;
};

inline const Words kLoopsOff{"--set", "loop.plugin=none"};
inline const Words kRefinementOn{"--set", "refine.plugin=bundle-adjustment"};

/// Makes `folder` a copy of a dataset, by links, that lacks its calibration.
std::filesystem::path WithoutCalibration(const std::filesystem::path& dataset,
                                         const std::filesystem::path& folder);

/// The Tello flight as a folder of frames, forward and then backward.
void WriteThereAndBack(const std::filesystem::path& data, const std::filesystem::path& folder);

FlowScore MeanOf(std::span<const FlowScore> scores);

/// Each pair's score, as `flowslam flow` gives it, and last their mean.
std::vector<std::pair<std::string, FlowScore>> ScoreFlowPairs(
    const std::filesystem::path& data, const Words& overrides = {},
    FlowMode mode = FlowMode::kEveryPixel);

inline constexpr std::array<std::pair<const char*, double>, 3> kG2oOptima{
    {{"sphere2500", 727.149}, {"parking-garage", 1.23868}, {"smallGrid3D", 458.154}}};

struct GraphMeasurement {
  double chi_square = 0;  ///< Of the clean graph, in which no loop may be rejected.
  int rejected_true = 0;
  /// For random, local and grouped false loops: the share rejected, and the ATE to the clean
  /// solution as a share of the graph's extent, both in percent.
  std::vector<std::array<double, 2>> corrupted;
};

GraphMeasurement MeasureGraph(const std::filesystem::path& file, bool with_false_loops);

}  // namespace flowslam::testing
