#pragma once

#include "flowslam/plugin_info.h"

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

/// The sections that belong to no plugin, with every parameter at its default.
std::vector<ConfigSection> DefaultCoreSections();

}  // namespace flowslam
