#pragma once

#include <nlohmann/json_fwd.hpp>

#include "flowslam/run.h"
#include "scores/trajectory_score.h"

namespace flowslam {

/// The version of summary.json and of the files beside it.
inline constexpr int kRunFolderVersion = 2;

inline constexpr std::array<std::pair<const char*, double StageTimes::*>, 11> kStages{{
    {"prepare", &StageTimes::prepare},
    {"flow", &StageTimes::flow},
    {"uncertainty", &StageTimes::uncertainty},
    {"solver", &StageTimes::solver},
    {"scale", &StageTimes::scale},
    {"depth", &StageTimes::depth},
    {"loop", &StageTimes::loop},
    {"refine", &StageTimes::refine},
    {"motion", &StageTimes::motion},
    {"mask", &StageTimes::mask},
    {"depth_source", &StageTimes::depth_source},
}};

nlohmann::ordered_json Summarise(const RunLog& log, const Config& config);

/// What `flowslam run` prints before the health.
std::string DescribeFigures(const RunLog& log);

}  // namespace flowslam
