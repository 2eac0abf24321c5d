#include "config/sections.h"

#include <fmt/format.h>

#include "config/core_options.h"
#include "config/layers.h"
#include "flowslam/suggestion.h"

namespace flowslam {
namespace {

ConfigSection WithDefaults(ConfigSection section) {
  for (const Parameter& parameter : section.parameters) {
    section.values[parameter.name] = parameter.default_value;
  }
  return section;
}

template <typename Options>
ConfigSection CoreSection() {
  return WithDefaults({Options::kSection, {}, DeclaredParameters<Options>(), {}});
}

}  // namespace

ConfigSection DefaultSection(const PluginInfo& plugin) {
  return WithDefaults({plugin.kind, plugin, PluginParameters(plugin), {}});
}

std::vector<ConfigSection> DefaultCoreSections() {
  return {CoreSection<OdometryOptions>(), CoreSection<InputOptions>(),
          CoreSection<OutputOptions>()};
}

void ApplySetting(const Setting& setting, ConfigSection& section) {
  const bool is_plugin = !section.plugin.name.empty();
  if (setting.key == section.name) {
    if (setting.value.empty()) return;
    throw InputError(fmt::format("{0}: {1} is a section; write {1}.{2}: {3:.80}", setting.where,
                                 section.name, is_plugin ? "plugin" : "NAME", setting.value));
  }
  const std::string name =
      setting.key.substr(std::min(setting.key.size(), section.name.size() + 1));
  std::vector<std::string> names(is_plugin ? 1 : 0, "plugin");
  for (const Parameter& parameter : section.parameters) {
    if (parameter.name == name) {
      section.values[name] = ParseValue(parameter, setting);
      return;
    }
    names.push_back(parameter.name);
  }
  throw InputError(fmt::format("{}: {:.80} is not a parameter of {}; {}", setting.where,
                               setting.key, is_plugin ? section.plugin.name : "flowslam",
                               Suggest(name.substr(0, 80), names)));
}

const ConfigSection& Config::Section(const std::string& name) const {
  for (const ConfigSection& section : sections) {
    if (section.name == name) return section;
  }
  throw InputError(fmt::format("the config has no section {}; make it with LoadConfig", name));
}

std::string Config::Dump() const {
  std::string yaml = fmt::format("version: {}\nseed: {}\n", kConfigVersion, seed);
  for (const ConfigSection& section : sections) {
    yaml += section.name + ":\n";
    if (!section.plugin.name.empty()) {
      yaml += fmt::format("  plugin: {}\n", QuoteYaml(section.plugin.name));
    }
    for (const Parameter& parameter : section.parameters) {
      yaml +=
          fmt::format("  {}: {}\n", parameter.name, FormatValue(section.values.at(parameter.name)));
    }
  }
  return yaml;
}

}  // namespace flowslam
