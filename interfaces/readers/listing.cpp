#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>

#include "flowslam/error.h"
#include "flowslam/files.h"

namespace flowslam {
namespace {

/// Pads every run of digits to one width, so that plain comparison orders them by value.
std::string NaturalKey(const std::string& name) {
  constexpr std::size_t kWidth = 24;
  constexpr const char* kDigits = "0123456789";
  std::string key;
  for (std::size_t start = 0; start < name.size();) {
    const std::size_t digits = std::min(name.find_first_of(kDigits, start), name.size());
    const std::size_t end = std::min(name.find_first_not_of(kDigits, digits), name.size());
    key += boost::to_lower_copy(name.substr(start, digits - start), std::locale::classic());
    if (end > digits) key.append(kWidth - std::min(kWidth, end - digits), '0');
    key.append(name, digits, end - digits);
    start = end;
  }
  return key;
}

}  // namespace

std::string Extension(const std::filesystem::path& path) {
  return boost::to_lower_copy(path.extension().string(), std::locale::classic());
}

std::vector<std::filesystem::path> ListFiles(const std::filesystem::path& folder,
                                             const std::vector<std::string>& extensions) {
  std::error_code error;
  std::vector<std::pair<std::string, std::string>> keyed_names;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename().string();
    std::error_code ignored;
    if (name.starts_with('.') || entry.is_directory(ignored)) continue;
    if (std::count(extensions.begin(), extensions.end(), Extension(name)) == 0) continue;
    keyed_names.emplace_back(NaturalKey(name), name);
  }
  if (error) {
    throw InputError(
        fmt::format("cannot list {}: {}; check the path", folder.string(), error.message()));
  }
  std::sort(keyed_names.begin(), keyed_names.end());
  std::vector<std::filesystem::path> files;
  files.reserve(keyed_names.size());
  for (const auto& [key, name] : keyed_names) files.push_back(folder / name);
  return files;
}

}  // namespace flowslam
