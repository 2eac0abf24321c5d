#pragma once

#include <nlohmann/json_fwd.hpp>

#include "core/evaluation/trajectory_score.h"
#include "flowslam/pipeline.h"

namespace flowslam {

/// The version of summary.json and of the files beside it.
inline constexpr int kRunFolderVersion = 1;

inline constexpr std::array<std::pair<const char*, double StageTimes::*>, 7> kStages{{
    {"prepare", &StageTimes::prepare},
    {"flow", &StageTimes::flow},
    {"uncertainty", &StageTimes::uncertainty},
    {"solver", &StageTimes::solver},
    {"scale", &StageTimes::scale},
    {"depth", &StageTimes::depth},
    {"loop", &StageTimes::loop},
}};

struct FrameRecord {
  int index = 0;
  Nanoseconds time = 0;
  FrameStatus status = FrameStatus::kFirst;
  int inliers = 0;
  StageTimes milliseconds;
};

/// All that the summary and the report say of a run.
struct RunLog {
  std::string input;
  std::string layout;
  Camera camera;
  std::vector<FrameRecord> frames;
  std::map<std::string, int> scale_sources;  ///< With the number of frames that used each.
  std::vector<std::string> warnings;
  std::string outcome = "complete";  ///< Or "interrupted", "truncated" or "failed".
  std::string error;
  std::vector<cv::Mat3b> samples;
  FinalResult result;
  std::optional<TrajectoryScore> score;
  std::optional<TrajectoryScore> live_score;
  double seconds = 0;

  int Count(FrameStatus status) const;
  int AcceptedLoops() const;
  double MeanMilliseconds(double StageTimes::*stage) const;
  /// The first and last frame of each stretch that was lost.
  std::vector<std::array<int, 2>> Breaks() const;
};

nlohmann::ordered_json Summarise(const RunLog& log, const Config& config);
std::string Describe(const RunLog& log);

}  // namespace flowslam
