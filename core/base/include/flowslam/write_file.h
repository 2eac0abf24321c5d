#pragma once

#include <filesystem>
#include <string_view>

namespace flowslam {

/// Replaces a file. A failure, such as a full disk, throws std::runtime_error with the remedy.
void WriteFile(const std::filesystem::path& path, std::string_view bytes);

}  // namespace flowslam
