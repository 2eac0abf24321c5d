#pragma once

#include <filesystem>
#include <opencv2/core/mat.hpp>

#include "flowslam/frame.h"

namespace flowslam {

inline constexpr std::int64_t kMaxImagePixels = 100'000'000;

/// Grey or BGR, at the file's bit depth. Empty if the file cannot be decoded. Throws InputError if
/// it is over the size limit, which for PNG and JPEG is known before decoding.
cv::Mat DecodeImage(const std::filesystem::path& file);

void RequireImageWithinLimit(const std::filesystem::path& file, std::int64_t width,
                             std::int64_t height);

/// From a grey or BGR image of 8 bits.
Frame FrameFromImage(const cv::Mat& image);

/// One image as a frame. Throws InputError.
Frame ReadFrame(const std::filesystem::path& file);

}  // namespace flowslam
