// What a run says of its other sensors.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "flowslam/run.h"

namespace flowslam {

/// The keys that summary.json has for them.
nlohmann::ordered_json SummariseSensors(const RunLog& log);

/// Whether lengths are metres, and how surely.
std::string DescribeUnit(const FinalResult& result);
/// Lines for the terminal. They hold no position.
std::string DescribeSensors(const RunLog& log);

/// The final path of piece 0 as a line on the earth, for a run with a georeference.
std::string FormatGeoJson(const RunLog& log);

}  // namespace flowslam
