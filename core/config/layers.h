#pragma once

#include "core/config/parameter_text.h"
#include "core/config/yaml_tree.h"
#include "flowslam/config.h"

namespace flowslam {

inline constexpr int kConfigVersion = 2;

/// The settings of one file or one command line. A later layer overrides an earlier one.
using Layer = std::vector<Setting>;

/// From `section: {name: value}` and `section.name: value` entries.
Layer LayerFromYaml(const std::vector<YamlNode>& entries, const std::filesystem::path& folder);

/// From "section.name=value" strings.
Layer LayerFromOverrides(const std::vector<std::string>& overrides);

/// The layers of a preset or file and of all that it extends, starting with the default preset.
std::vector<Layer> ReadLayers(const Setting& preset_or_file);

Config ResolveConfig(const std::vector<Layer>& layers, const PluginRegistry& registry);

/// A section in which every parameter has its default.
ConfigSection DefaultSection(const PluginInfo& plugin);
std::vector<ConfigSection> DefaultCoreSections();

/// Sets a parameter of the section. Throws InputError.
void ApplySetting(const Setting& setting, ConfigSection& section);

}  // namespace flowslam
