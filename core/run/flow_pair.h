#pragma once

#include "core/output/output_folder.h"
#include "flowslam/flow_pair.h"

namespace flowslam {

/// The flow, its covariance and pictures of both.
void WriteMatches(const DenseMatches& matches, const std::filesystem::path& out, bool force);

}  // namespace flowslam
