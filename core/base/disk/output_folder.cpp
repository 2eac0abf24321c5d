#include "disk/output_folder.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <functional>

#include "flowslam/error.h"

namespace flowslam {
namespace {

namespace fs = std::filesystem;

constexpr const char* kManifest = ".flowslam-files";

bool IsOneOf(const fs::path& file, const std::vector<fs::path>& others) {
  return std::ranges::any_of(others, std::bind_front(IsSameFile, file));
}

void RemoveListedFiles(const fs::path& folder, const std::vector<fs::path>& inputs) {
  std::ifstream manifest(folder / kManifest);
  const fs::path root = fs::canonical(folder);
  for (std::string name; std::getline(manifest, name);) {
    std::error_code ignored;
    const fs::path file = root / name;
    const fs::path inside =
        fs::weakly_canonical(file.parent_path(), ignored).lexically_relative(root);
    if (inside.empty() || *inside.begin() == ".." || IsOneOf(file, inputs) ||
        !fs::is_regular_file(fs::symlink_status(file, ignored))) {
      continue;
    }
    fs::remove(file, ignored);
    if (inside != ".") fs::remove(file.parent_path(), ignored);  // Only if that left it empty.
  }
}

/// Returns the path of the new manifest.
fs::path MakeRoom(const fs::path& folder, std::vector<std::string> names, bool force,
                  const std::vector<fs::path>& inputs) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error || !fs::is_directory(folder)) {
    throw InputError(fmt::format("cannot make the folder {}: {}; choose another --out",
                                 folder.string(), error.message()));
  }
  names.emplace_back(kManifest);
  for (const std::string& name : names) {
    if (force || !fs::exists(fs::symlink_status(folder / name)) || IsOneOf(folder / name, inputs)) {
      continue;
    }
    throw InputError(
        fmt::format("{} already holds {}; choose another --out, or pass --force to replace it",
                    folder.string(), name == kManifest ? "earlier results" : name));
  }
  RemoveListedFiles(folder, inputs);
  return folder / kManifest;
}

}  // namespace

bool IsSameFile(const fs::path& left, const fs::path& right) {
  std::error_code absent;
  return fs::equivalent(left, right, absent);
}

OutputFolder::OutputFolder(fs::path path, const std::vector<std::string>& names, bool force,
                           std::vector<fs::path> inputs)
    : path_(std::move(path)),
      inputs_(std::move(inputs)),
      manifest_(MakeRoom(path_, names, force, inputs_)) {}

bool OutputFolder::IsInput(const std::string& name) const { return IsOneOf(path_ / name, inputs_); }

fs::path OutputFolder::Claim(const std::string& name) {
  manifest_.Write(name + '\n');
  fs::create_directories((path_ / name).parent_path());
  return path_ / name;
}

}  // namespace flowslam
