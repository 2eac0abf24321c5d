#pragma once

#include <libexif/exif-data.h>

#include <filesystem>
#include <memory>

namespace flowslam {

using Exif = std::unique_ptr<ExifData, void (*)(ExifData*)>;

/// The tags of a JPEG, HEIC or AVIF photo. Null if it has none.
Exif ReadExif(const std::filesystem::path& photo);

/// A whole number from them, or 0.
int ExifShort(const std::filesystem::path& photo, ExifTag tag);

}  // namespace flowslam
