#pragma once

#include "flowslam/plugin_registry.h"

namespace flowslam {

struct ConfigSection {
  std::string name;
  PluginInfo plugin;  ///< Has no name in the core's own sections.
  std::vector<Parameter> parameters;
  ParameterValues values;  ///< One for each parameter.
};

/// A complete, validated configuration.
struct Config {
  int seed = 0;
  std::vector<ConfigSection> sections;

  const ConfigSection& Section(const std::string& name) const;

  /// YAML that loads as this same configuration.
  std::string Dump() const;
};

/// Loads a preset by name or a YAML file, then applies overrides such as "scale.plugin=external".
/// Throws InputError with the file, the line and the nearest valid name.
Config LoadConfig(const std::string& preset_or_file, const std::vector<std::string>& overrides = {},
                  const PluginRegistry& registry = PluginRegistry());

}  // namespace flowslam
