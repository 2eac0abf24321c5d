#pragma once

#include <stop_token>

#include "datasets/dataset.h"
#include "video/picture.h"

namespace flowslam {

/// Whether the path leads to a device of Video4Linux.
bool IsCameraDevice(const std::filesystem::path& path);

/// Its pictures, in the quickest mode of the size that the options or the calibration name. Throws
/// InputError. They end once `closing` is requested.
std::unique_ptr<LivePictures> OpenCameraPictures(const Dataset& dataset,
                                                 const InputOptions& options,
                                                 const std::stop_token& closing);

}  // namespace flowslam
