#pragma once

#include "config/layers.h"
#include "flowslam/config.h"

namespace flowslam {

/// Applies the layers in order. The config has a section for each kind of plugin, and then the
/// core's own. Throws InputError.
Config ResolveConfig(const std::vector<Layer>& layers, const PluginRegistry& registry);

}  // namespace flowslam
