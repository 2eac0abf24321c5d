#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "disk/output_file.h"

namespace flowslam {

/// False if either is absent.
bool IsSameFile(const std::filesystem::path& left, const std::filesystem::path& right);

/// A folder that a command fills. It lists what it writes in a hidden manifest, so that a later
/// --force removes those files and no others.
class OutputFolder {
 public:
  /// `names` are the files and folders that may be written. If one exists already, or an earlier
  /// manifest does, this throws InputError unless `force`. `inputs` are files that the command
  /// reads, and which are left alone if they are in the folder.
  OutputFolder(std::filesystem::path path, const std::vector<std::string>& names, bool force,
               std::vector<std::filesystem::path> inputs = {});

  const std::filesystem::path& Path() const { return path_; }
  bool IsInput(const std::string& name) const;

  /// Records a file as ours, makes its parent folder, and returns its path.
  std::filesystem::path Claim(const std::string& name);

 private:
  std::filesystem::path path_;
  std::vector<std::filesystem::path> inputs_;
  OutputFile manifest_;
};

}  // namespace flowslam
