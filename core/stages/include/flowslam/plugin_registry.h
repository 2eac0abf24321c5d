#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "flowslam/plugin_info.h"

namespace flowslam {

/// Describes the plugins in a Python file, without running it. The Python package has one.
using PythonInspector = std::function<std::vector<PluginInfo>(const std::filesystem::path& file)>;

/// The plugins in a library, a Python file or a folder of both, usable or not.
std::vector<PluginInfo> InspectPath(const std::filesystem::path& path,
                                    const PythonInspector& inspect_python = {});

/// The plugins in the given folders or files, in FLOWSLAM_PLUGIN_PATH, and beside the core.
class PluginRegistry {
 public:
  explicit PluginRegistry(const std::vector<std::filesystem::path>& extra_paths = {},
                          const PythonInspector& inspect_python = {});

  const std::vector<std::filesystem::path>& SearchPaths() const { return search_paths_; }

  /// Every library found, usable or not.
  const std::vector<PluginInfo>& Plugins() const { return plugins_; }

  /// Those that a config can select, in the order of their kinds.
  std::vector<PluginInfo> Usable() const;

  /// Throws InputError unless exactly one plugin of that kind has that name.
  const PluginInfo& Find(const std::string& kind, const std::string& name) const;

  /// Adds a plugin from memory, which a config then selects by name like any other. `create` gets
  /// a checked value for each parameter. Throws InputError if the name is taken.
  template <typename Interface>
  void Register(const std::string& name, const std::string& version, const std::string& summary,
                std::vector<Parameter> parameters,
                std::function<std::unique_ptr<Interface>(const ParameterValues& values)> create) {
    Add({.kind = Interface::kKind,
         .name = name,
         .version = version,
         .summary = summary,
         .in_memory = std::make_shared<InMemoryPlugin>(
             InMemoryPlugin{std::move(parameters), std::move(create)})});
  }

  /// The same for a plugin whose kind is known only at run time.
  void Add(PluginInfo plugin);

 private:
  std::vector<std::filesystem::path> search_paths_;
  std::vector<PluginInfo> plugins_;
};

}  // namespace flowslam
