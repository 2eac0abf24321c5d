// An image's size by its header, so that a small file cannot ask for much memory.
#pragma once

#include <cstdint>
#include <filesystem>
#include <istream>
#include <opencv2/core/mat.hpp>
#include <span>

namespace flowslam {

inline constexpr std::int64_t kMaxImagePixels = 100'000'000;

/// For PNG, JPEG, BMP, TIFF, WebP, the PNM family, JPEG 2000, OpenEXR, Radiance and Sun raster.
/// Empty for anything else, which must then not be given to a decoder.
cv::Size2l DeclaredImageSize(std::istream& file);
cv::Size2l DeclaredImageSize(std::span<const std::uint8_t> bytes);

/// Throws InputError, which names `file`, for over kMaxImagePixels.
void RequireImageWithinLimit(const std::filesystem::path& file, std::int64_t width,
                             std::int64_t height);

/// As cv::imdecode with no regard for EXIF, but empty unless the image has this size.
cv::Mat DecodeImageOfSize(std::span<const std::uint8_t> bytes, cv::Size size, int flags);

}  // namespace flowslam
