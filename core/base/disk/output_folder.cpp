#include "disk/output_folder.h"

#include <fmt/core.h>

#include <fstream>

#include "flowslam/error.h"

namespace flowslam {
namespace {

namespace fs = std::filesystem;

constexpr const char* kManifest = ".flowslam-files";

void RemoveListedFiles(const fs::path& folder, const fs::path& input) {
  std::ifstream manifest(folder / kManifest);
  const fs::path root = fs::canonical(folder);
  for (std::string name; std::getline(manifest, name);) {
    std::error_code ignored;
    const fs::path file = root / name;
    const fs::path inside =
        fs::weakly_canonical(file.parent_path(), ignored).lexically_relative(root);
    if (inside.empty() || *inside.begin() == ".." || IsSameFile(file, input) ||
        !fs::is_regular_file(fs::symlink_status(file, ignored))) {
      continue;
    }
    fs::remove(file, ignored);
    if (inside != ".") fs::remove(file.parent_path(), ignored);  // Only if that left it empty.
  }
}

/// Returns the path of the new manifest.
fs::path MakeRoom(const fs::path& folder, std::vector<std::string> names, bool force,
                  const fs::path& input) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error || !fs::is_directory(folder)) {
    throw InputError(fmt::format("cannot make the folder {}: {}; choose another --out",
                                 folder.string(), error.message()));
  }
  names.emplace_back(kManifest);
  for (const std::string& name : names) {
    if (force || !fs::exists(fs::symlink_status(folder / name)) ||
        IsSameFile(folder / name, input)) {
      continue;
    }
    throw InputError(
        fmt::format("{} already holds {}; choose another --out, or pass --force to replace it",
                    folder.string(), name == kManifest ? "earlier results" : name));
  }
  RemoveListedFiles(folder, input);
  return folder / kManifest;
}

}  // namespace

bool IsSameFile(const fs::path& left, const fs::path& right) {
  std::error_code absent;
  return fs::equivalent(left, right, absent);
}

OutputFolder::OutputFolder(fs::path path, const std::vector<std::string>& names, bool force,
                           fs::path input)
    : path_(std::move(path)),
      input_(std::move(input)),
      manifest_(MakeRoom(path_, names, force, input_)) {}

bool OutputFolder::IsInput(const std::string& name) const {
  return IsSameFile(path_ / name, input_);
}

fs::path OutputFolder::Claim(const std::string& name) {
  manifest_.Write(name + '\n');
  fs::create_directories((path_ / name).parent_path());
  return path_ / name;
}

}  // namespace flowslam
