#include "kinds/resolve_config.h"
#include <fmt/format.h>
#include "config/sections.h"
#include "flowslam/plugin_kinds.h"
#include "flowslam/suggestion.h"

namespace flowslam {
namespace {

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

Config ResolveConfig(const std::vector<Layer>& given, const PluginRegistry& registry) {
  const std::vector<Layer> layers = WithSensorsPlugins(given);
  const Parameter seed{"seed", 0, "", {0, std::numeric_limits<int>::max()}, {}};
  Config config{0, DefaultCoreSections()};
  std::vector<std::string> keys = KindNames();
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
  for (const std::string& kind : KindNames()) {
    config.sections.insert(config.sections.end() - std::ssize(DefaultCoreSections()),
                           ResolvePlugin(kind, layers, registry));
  }
  return config;
}

Config LoadConfig(const std::string& preset_or_file, const std::vector<std::string>& overrides,
                  const PluginRegistry& registry, const std::vector<Setting>& settings) {
  std::vector<Layer> layers = ReadLayers({"", preset_or_file, "--config", {}});
  layers.push_back(LayerFromOverrides(overrides));
  layers.push_back(settings);
  return ResolveConfig(layers, registry);
}

Config LoadConfig(const std::string& preset_or_file, const std::vector<std::string>& overrides,
                  const PluginRegistry& registry) {
  return LoadConfig(preset_or_file, overrides, registry, {});
}

}  // namespace flowslam
