#include <fmt/format.h>

#include "flowslam/plugin_kinds.h"
#include "flowslam/suggestion.h"
#include "plugins_commands.h"

namespace flowslam {
namespace {

void PrintMarkdown(const std::vector<Parameter>& parameters) {
  if (parameters.empty()) return;
  fmt::print("\n| Parameter | Default | Takes | Meaning |\n|---|---|---|---|\n");
  for (const Parameter& parameter : parameters) {
    fmt::print("| `{}` | `{}` | {} | {} |\n", parameter.name, FormatValue(parameter.default_value),
               DescribeType(parameter), parameter.help);
  }
}

}  // namespace

int PluginsList(const Invocation& invocation) {
  CommandLine line("plugins list", {},
                   "Lists the plugins that can be selected, without running any of them.");
  line.AddPluginPath();
  if (!line.Parse(invocation)) return 0;

  const PluginRegistry registry = line.MakeRegistry();
  const std::vector<PluginInfo> plugins = registry.Usable();
  for (const PluginInfo& plugin : plugins) {
    const auto namesakes =
        std::count_if(plugins.begin(), plugins.end(), [&](const PluginInfo& other) {
          return other.kind == plugin.kind && other.name == plugin.name;
        });
    fmt::print("{:<12} {:<24} {:<5} {}\n", plugin.kind, plugin.name, plugin.version,
               namesakes > 1 ? "unusable, because its name is a duplicate: " + plugin.file.string()
                             : plugin.summary);
  }
  for (const PluginInfo& plugin : registry.Plugins()) {
    if (plugin.problem.empty() && std::ranges::count(KindNames(), plugin.kind) > 0) continue;
    fmt::print("{:<12} {}: {}\n", "unusable", plugin.file.string(),
               plugin.problem.empty() ? "this flowslam has no plugins of its kind, " + plugin.kind
                                      : plugin.problem);
  }
  for (const auto& path : registry.SearchPaths()) {
    fmt::print("{:<12} {}\n", "searched", path.string());
  }
  return 0;
}

int PluginsShow(const Invocation& invocation) {
  CommandLine line("plugins show", {"NAME"}, "Describes a plugin and its parameters.");
  line.AddPluginPath();
  if (!line.Parse(invocation)) return 0;

  const PluginRegistry registry = line.MakeRegistry();
  std::vector<std::string> names;
  for (const PluginInfo& plugin : registry.Plugins()) {
    if (!plugin.name.empty()) names.push_back(plugin.name);
    if (plugin.name != line.Operand(0)) continue;
    const std::vector<Parameter> parameters = PluginParameters(plugin);
    fmt::print("{} {}: {}\nselect it with {}.plugin; loaded from {}\n", plugin.name, plugin.version,
               plugin.summary, plugin.kind, plugin.file.string());
    for (const Parameter& parameter : parameters) {
      fmt::print("\n  {}: {}  ({})\n      {}\n", parameter.name,
                 FormatValue(parameter.default_value), DescribeType(parameter), parameter.help);
    }
  }
  RequireChoice("plugins show", line.Operand(0), "a plugin", names);
  return 0;
}

int PluginsReference(const Invocation& invocation) {
  CommandLine line("plugins reference", {},
                   "Prints every parameter of the core and of the plugins, as Markdown.");
  line.AddPluginPath();
  if (!line.Parse(invocation)) return 0;

  fmt::print(
      "# Parameters\n\n`flowslam plugins reference` writes this page from the declarations. The "
      "defaults are those before\n"
      "any preset. At the top level, `seed` (default 0) seeds every random choice.\n");
  for (const ConfigSection& section : DefaultCoreSections()) {
    fmt::print("\n## {}\n", section.name);
    PrintMarkdown(section.parameters);
  }
  for (const PluginInfo& plugin : line.MakeRegistry().Usable()) {
    fmt::print("\n## {}: {}\n\n{}.\n", plugin.kind, plugin.name, plugin.summary);
    PrintMarkdown(PluginParameters(plugin));
  }
  return 0;
}

}  // namespace flowslam
