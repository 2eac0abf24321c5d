#pragma once

#include "summary/run_log.h"

namespace flowslam {

std::string RunReport(const RunLog& log, const Config& config);

}  // namespace flowslam
