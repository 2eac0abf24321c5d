#pragma once

#include <filesystem>
#include <opencv2/core/mat.hpp>

namespace flowslam {

/// 0 where the user painted black or erased, and 255 elsewhere. Throws InputError.
cv::Mat1b ReadMask(const std::filesystem::path& file, cv::Size frames);

}  // namespace flowslam
