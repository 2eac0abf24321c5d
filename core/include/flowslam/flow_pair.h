#pragma once

#include "flowslam/pipeline.h"

namespace flowslam {

/// Flow and uncertainty at every pixel of `first`, from the config's plugins, as `flowslam flow`
/// computes them. Throws InputError or PluginError.
DenseMatches MatchImages(const Config& config, const std::filesystem::path& first,
                         const std::filesystem::path& second);

/// The same for images in memory, of 8 bits, which are grey or blue, green and red.
DenseMatches MatchPixels(const Config& config, const cv::Mat& first, const cv::Mat& second);

}  // namespace flowslam
