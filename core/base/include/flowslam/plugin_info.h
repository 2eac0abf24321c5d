// Reading what one plugin says of itself, and loading it.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>
#include "flowslam/plugin.h"

namespace flowslam {

/// A plugin that a program provides itself, with parameters that it may declare at run time.
struct InMemoryPlugin {
  std::vector<Parameter> parameters;
  std::function<std::unique_ptr<Plugin>(const ParameterValues& values)> create;
  /// If set, it is asked in place of `parameters`, and only once the plugin is selected.
  std::function<std::vector<Parameter>()> declare = {};
};

/// What a library says of itself. It is read from the file, without running any of its code.
struct PluginInfo {
  std::filesystem::path file;
  std::string kind;
  std::string name;
  std::string version;
  std::string summary;
  std::string problem;  ///< Why it cannot be loaded. Empty if nothing is known against it.
  std::shared_ptr<const InMemoryPlugin> in_memory;  ///< Set for all but a library.
  std::vector<std::filesystem::path> imports =
      {};  ///< Its other source files, for a study to watch.
};

PluginInfo InspectPlugin(const std::filesystem::path& file);

/// Loads a library and binds all its symbols, or throws InputError. It is never unloaded, so the
/// objects that it makes may outlive any registry.
const PluginFactory& LoadPlugin(const PluginInfo& plugin);

// These two serve a library and a plugin in memory alike.
std::vector<Parameter> PluginParameters(const PluginInfo& plugin);
std::unique_ptr<Plugin> CreatePlugin(const PluginInfo& plugin, const ParameterValues& values);

}  // namespace flowslam
