#pragma once

#include "flowslam/settings.h"
#include "yaml/yaml_tree.h"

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

/// Puts sensors/NAME.yaml of the presets after the first layer, if the layers set input.NAME.
std::vector<Layer> WithSensorsPlugins(std::vector<Layer> layers);

}  // namespace flowslam
