#pragma once

#include <filesystem>

#include "kernels/convolution.h"

namespace flowslam::dcflow {

/// Convolutions with a ReLU between them. One input channel means our locally normalised grey
/// image, and three mean DCFlow's globally normalised colour image.
using Network = std::vector<Layer>;

/// Reads our text format or DCFlow's .caffemodel. An empty path gives the built-in network.
Network LoadNetwork(const std::filesystem::path& file);

}  // namespace flowslam::dcflow
