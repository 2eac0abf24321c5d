#pragma once

#include <nlohmann/json_fwd.hpp>

#include "core/formats/trajectory_file.h"

namespace flowslam {

inline const std::vector<std::string> kAlignments{"none", "se3", "sim3"};

nlohmann::ordered_json ToJson(const TimeUnit& unit);
nlohmann::ordered_json ToJson(const TrajectoryScore& score);

}  // namespace flowslam
