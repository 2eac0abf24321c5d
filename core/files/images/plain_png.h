#pragma once

#include <istream>
#include <opencv2/core/mat.hpp>

namespace flowslam {

/// Decodes the kind of PNG that datasets are made of: grey of 8 or 16 bits or RGB of 8, opaque and
/// not interlaced. It gives the pixels that OpenCV would, but sooner, since libdeflate unpacks the
/// whole image at once where libpng asks zlib for a row at a time. The result is empty for any
/// other file, and for a damaged one, which are left to OpenCV.
cv::Mat DecodePlainPng(std::istream& file);

}  // namespace flowslam
