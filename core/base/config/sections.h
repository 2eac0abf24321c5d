#pragma once

#include "flowslam/config_sections.h"
#include "flowslam/settings.h"

namespace flowslam {

/// A section in which every parameter has its default.
ConfigSection DefaultSection(const PluginInfo& plugin);

/// Sets a parameter of the section. Throws InputError.
void ApplySetting(const Setting& setting, ConfigSection& section);

}  // namespace flowslam
