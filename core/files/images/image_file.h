#pragma once

#include <filesystem>
#include <opencv2/core/mat.hpp>

#include "flowslam/frame.h"

namespace flowslam {

inline constexpr std::int64_t kMaxImagePixels = 100'000'000;

/// Grey or BGR, at the file's bit depth. Empty if the file cannot be decoded. Throws InputError if
/// it is over the size limit, which for PNG and JPEG is known before decoding.
/// `flags` are added to those of cv::imread.
cv::Mat DecodeImage(const std::filesystem::path& file, int flags = 0);

/// The same from a file's bytes, with no regard for EXIF tags. `name` is for messages.
cv::Mat DecodeImageBytes(const std::vector<std::uint8_t>& bytes, const std::string& name);

/// From a PNG's or a JPEG's header, before any turn. Empty for other files.
cv::Size StoredSize(const std::filesystem::path& file);

void RequireImageWithinLimit(const std::filesystem::path& file, std::int64_t width,
                             std::int64_t height);

/// From a grey or BGR image of 8 bits.
Frame FrameFromImage(const cv::Mat& image);

/// One image as a frame. Throws InputError.
Frame ReadFrame(const std::filesystem::path& file);

}  // namespace flowslam
