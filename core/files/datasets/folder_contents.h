// Sorts out the files of a folder that look like pictures or videos.
#pragma once

#include <filesystem>
#include <vector>

namespace flowslam {

struct FolderContents {
  /// Both are in the order in which they were taken. At most one has any files.
  std::vector<std::filesystem::path> images;
  std::vector<std::filesystem::path> videos;
  /// These count and name all the others, each kind with its remedy.
  std::vector<std::string> warnings;
};

/// The user's mask may lie among them, and is no frame.
FolderContents ListFolder(const std::filesystem::path& folder, const std::filesystem::path& mask);

}  // namespace flowslam
