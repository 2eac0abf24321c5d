// HEIC and AVIF, as phones write them.
#pragma once

#include <filesystem>
#include <opencv2/core/mat.hpp>
#include <vector>

namespace flowslam {

/// By its first bytes.
bool IsHeif(const std::filesystem::path& file);

// All of these are empty if the file cannot be read.

/// As a viewer shows it.
cv::Size2l SizeOfHeif(const std::filesystem::path& file);
/// BGR of 8 bits, as a viewer shows it. Its size must have been checked.
cv::Mat DecodeHeif(const std::filesystem::path& file);
/// The TIFF structure that holds its EXIF tags.
std::vector<std::uint8_t> ExifOfHeif(const std::filesystem::path& file);

}  // namespace flowslam
