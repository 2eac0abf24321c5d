#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "flowslam/plugin.h"

namespace flowslam {

/// What a library says of itself. It is read from the file, without running any of its code.
struct PluginInfo {
  std::filesystem::path file;
  std::string kind;
  std::string name;
  std::string version;
  std::string summary;
  std::string problem;  ///< Why it cannot be loaded. Empty if nothing is known against it.
};

PluginInfo InspectPlugin(const std::filesystem::path& file);

/// Loads a library and binds all its symbols, or throws InputError. It is never unloaded, so the
/// objects that it makes may outlive any registry.
const PluginFactory& LoadPlugin(const PluginInfo& plugin);

/// The plugins in the given folders or files, in FLOWSLAM_PLUGIN_PATH, and beside the core.
class PluginRegistry {
 public:
  explicit PluginRegistry(const std::vector<std::filesystem::path>& extra_paths = {});

  const std::vector<std::filesystem::path>& SearchPaths() const { return search_paths_; }

  /// Every library found, usable or not.
  const std::vector<PluginInfo>& Plugins() const { return plugins_; }

  /// Throws InputError unless exactly one plugin of that kind has that name.
  const PluginInfo& Find(const std::string& kind, const std::string& name) const;

 private:
  std::vector<std::filesystem::path> search_paths_;
  std::vector<PluginInfo> plugins_;
};

}  // namespace flowslam
