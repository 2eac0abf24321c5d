#pragma once

#include "core/output/output_folder.h"
#include "flowslam/pipeline.h"

namespace flowslam {

/// Flow and uncertainty at every pixel of `first`, from the config's plugins.
DenseMatches MatchImages(const Config& config, const std::filesystem::path& first,
                         const std::filesystem::path& second);

/// The flow, its covariance and pictures of both.
void WriteMatches(const DenseMatches& matches, const std::filesystem::path& out, bool force);

}  // namespace flowslam
