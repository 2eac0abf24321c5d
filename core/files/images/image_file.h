#pragma once

#include <array>
#include <filesystem>
#include <opencv2/core/mat.hpp>

#include "flowslam/frame.h"
#include "flowslam/image_size.h"

namespace flowslam {

inline constexpr std::array kHeifExtensions{".heic", ".heif", ".hif", ".avif"};

/// Grey or BGR, at the file's bit depth. Empty if the file cannot be decoded. Throws InputError if
/// its header is over the size limit.
/// `flags` are added to those of cv::imread.
cv::Mat DecodeImage(const std::filesystem::path& file, int flags = 0);

/// The same from a file's bytes, with no regard for EXIF tags. `name` is for messages.
cv::Mat DecodeImageBytes(const std::vector<std::uint8_t>& bytes, const std::string& name);

/// From its header, before a JPEG's turn. Empty if it is no image. Throws as DecodeImage does.
cv::Size StoredSize(const std::filesystem::path& file);

/// From a grey or BGR image of 8 bits.
Frame FrameFromImage(const cv::Mat& image);

/// One image as a frame. Throws InputError.
Frame ReadFrame(const std::filesystem::path& file);

}  // namespace flowslam
