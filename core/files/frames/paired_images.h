// Finds, for each frame of an input, the image that another sensor took at that moment.
#pragma once

#include "frames/frame_source.h"

namespace flowslam {

/// Gives an empty image for a frame that has none. Frames must be asked for in their order.
using PairedImages = std::function<cv::Mat(const RawFrame& frame)>;
using BagImageDecoder = cv::Mat (*)(const BagImage& message, const std::string& name);

/// From a folder, or a list of `time file`. They are paired by the first of these that fits: the
/// same name, the nearest time, the same number in the name, or the same place in a list of the
/// same length. Throws InputError, which starts with `flag`, if none does.
PairedImages PairFiles(const std::filesystem::path& source, const char* flag, const Dataset& input,
                       const InputOptions& options);

/// By the nearest time. A live topic gives the right message itself.
PairedImages PairMessages(const Bag& bag, BagImageDecoder decode);

/// By the frames' numbers.
PairedImages PairVideo(const Recording& recording);

}  // namespace flowslam
