#pragma once

#include "flowslam/config_sections.h"
#include "flowslam/plugin_registry.h"
#include "flowslam/settings.h"

namespace flowslam {

/// Loads a preset by name or a YAML file, then applies overrides such as "scale.plugin=external".
/// Throws InputError with the file, the line and the nearest valid name.
Config LoadConfig(const std::string& preset_or_file, const std::vector<std::string>& overrides = {},
                  const PluginRegistry& registry = PluginRegistry());

/// The same, with more settings on top of the overrides, each of which says where it came from.
Config LoadConfig(const std::string& preset_or_file, const std::vector<std::string>& overrides,
                  const PluginRegistry& registry, const std::vector<Setting>& settings);

}  // namespace flowslam
