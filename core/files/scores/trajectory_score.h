#pragma once

#include <nlohmann/json_fwd.hpp>

#include "trajectories/trajectory_file.h"

namespace flowslam {

nlohmann::ordered_json ToJson(const TimeUnit& unit);
nlohmann::ordered_json ToJson(const TrajectoryScore& score);

}  // namespace flowslam
