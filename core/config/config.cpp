#include "flowslam/config.h"

#include <fmt/core.h>

#include "core/config/core_options.h"
#include "core/config/layers.h"
#include "core/loading/suggestion.h"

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

std::string SectionOf(const Setting& setting) {
  return setting.key.substr(0, setting.key.find('.'));
}

/// A layer that changes the plugin drops the settings that the old one inherited.
ConfigSection ResolvePlugin(const std::string& kind, const std::vector<Layer>& layers,
                            const PluginRegistry& registry) {
  Setting choice;
  Layer settings;
  for (const Layer& layer : layers) {
    for (const Setting& setting : layer) {
      if (setting.key != kind + ".plugin") continue;
      if (setting.value != choice.value) settings.clear();
      choice = setting;
    }
    std::copy_if(layer.begin(), layer.end(), std::back_inserter(settings),
                 [&](const Setting& setting) {
                   return SectionOf(setting) == kind && setting.key != kind + ".plugin";
                 });
  }
  ConfigSection section;
  try {
    section = DefaultSection(registry.Find(kind, choice.value));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", choice.where, error.what()));
  }
  for (const Setting& setting : settings) ApplySetting(setting, section);
  return section;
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

Config ResolveConfig(const std::vector<Layer>& layers, const PluginRegistry& registry) {
  const Parameter seed{"seed", 0, "", {0, std::numeric_limits<int>::max()}, {}};
  Config config{0, DefaultCoreSections()};
  std::vector<std::string> keys = kPluginKinds;
  for (const ConfigSection& section : config.sections) keys.push_back(section.name);
  keys.insert(keys.end(), {"seed", "extends", "version"});

  for (const Layer& layer : layers) {
    for (const Setting& setting : layer) {
      const std::string name = SectionOf(setting);
      RequireChoice(setting.where, name, "a key of a config", keys);
      if (name == "extends" || name == "version") {
        throw InputError(fmt::format("{}: {} belongs at the top of a config file; move it there",
                                     setting.where, name));
      }
      if (name == "seed") config.seed = std::get<int>(ParseValue(seed, setting));
      for (ConfigSection& section : config.sections) {
        if (section.name == name) ApplySetting(setting, section);
      }
    }
  }
  for (const std::string& kind : kPluginKinds) {
    config.sections.insert(config.sections.end() - std::ssize(DefaultCoreSections()),
                           ResolvePlugin(kind, layers, registry));
  }
  return config;
}

Config LoadConfig(const std::string& preset_or_file, const std::vector<std::string>& overrides,
                  const PluginRegistry& registry) {
  std::vector<Layer> layers = ReadLayers({"", preset_or_file, "--config", {}});
  layers.push_back(LayerFromOverrides(overrides));
  return ResolveConfig(layers, registry);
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
