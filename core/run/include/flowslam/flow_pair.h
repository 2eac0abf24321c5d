#pragma once

#include "flowslam/pipeline.h"

namespace flowslam {

enum class FlowMode {
  kEveryPixel,  ///< The best that the plugins can do, however long it takes.
  kAsOdometry,  ///< On the grid of `odometry.grid_stride_px`, as a run matches its first pair.
};

/// Flow and uncertainty from `first` to `second`, from the config's plugins, as `flowslam flow`
/// computes them. Throws InputError or PluginError.
DenseMatches MatchImages(const Config& config, const std::filesystem::path& first,
                         const std::filesystem::path& second,
                         FlowMode mode = FlowMode::kEveryPixel);

/// The same for images in memory, of 8 bits, which are grey or blue, green and red.
DenseMatches MatchPixels(const Config& config, const cv::Mat& first, const cv::Mat& second,
                         FlowMode mode = FlowMode::kEveryPixel);

/// Writes the flow, its covariance and pictures of both to a folder. Throws InputError if that
/// holds earlier results, unless `force`.
void WriteMatches(const DenseMatches& matches, const std::filesystem::path& out, bool force);

}  // namespace flowslam
