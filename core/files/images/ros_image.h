#pragma once

#include <opencv2/core/mat.hpp>

#include "flowslam/bag.h"

namespace flowslam {

/// Grey or BGR, at the message's bit depth. Empty if its data is damaged. Throws InputError, which
/// starts with `name`, if the encoding is unknown or the image is too large.
cv::Mat DecodeRosImage(const BagImage& message, const std::string& name);

/// The same for depth: integers as they are, or floats in metres.
cv::Mat DecodeRosDepth(const BagImage& message, const std::string& name);

}  // namespace flowslam
