#include <fmt/format.h>

#include "flowslam/conformance.h"
#include "plugins_commands.h"

namespace flowslam {
namespace {

/// A path that exists wins over a name.
std::vector<PluginInfo> PluginsAt(const std::string& path_or_name, const Host& host) {
  std::vector<PluginInfo> named;
  if (std::error_code error; !std::filesystem::exists(path_or_name, error)) {
    std::ranges::copy_if(PluginRegistry({}, host.inspect_python).Usable(),
                         std::back_inserter(named), [&](const PluginInfo& plugin) {
                           return path_or_name == plugin.name ||
                                  path_or_name == plugin.kind + "." + plugin.name;
                         });
  }
  return named.empty() ? InspectPath(path_or_name, host.inspect_python) : named;
}

/// Returns whether the plugin passed.
bool CheckAndPrint(const PluginInfo& plugin, const Arguments& overrides) {
  const ConformanceReport report = CheckPlugin(plugin, overrides);
  fmt::print("{} plugin {} {}\n\n", plugin.kind, plugin.name, plugin.version);
  for (const auto& [rule, failure] : report.rules) {
    fmt::print("{}\n",
               failure.empty() ? "  pass  " + rule : fmt::format("  FAIL  {}: {}", rule, failure));
  }
  if (!report.Passed()) return false;
  fmt::print("\n  {:<24} {:>24} {:>24}\n", "", plugin.name, report.standard_name);
  for (const auto& [name, candidate, standard] : report.measurements) {
    fmt::print("  {:<24} {:>24.3f} {:>24.3f}\n", name, candidate, standard);
  }
  return true;
}

}  // namespace

int PluginsCheck(const Invocation& invocation) {
  CommandLine line(
      "plugins check", {"PLUGIN"},
      "Checks a plugin's contract on synthetic scenes, then measures it beside the default.\n"
      "PLUGIN is a library, a Python file, a folder of them, or an installed plugin's name.\n"
      "Where two kinds have that name, write the kind first, as in depth.onnx.");
  line.AddList("set", "KEY=VALUE",
               "Set one of its parameters, as in flow.levels=3; may be repeated");
  line.AddThreads();
  if (!line.Parse(invocation)) return 0;

  const std::vector<PluginInfo> plugins = PluginsAt(line.Operand(0), invocation.host);
  if (plugins.empty()) {
    throw InputError(line.Operand(0) +
                     " holds no plugin; name a library, or a Python file with a class that derives "
                     "from one of flowslam's interfaces and has a name = \"...\"");
  }
  int code = 0;
  for (const PluginInfo& plugin : plugins) {
    if (!CheckAndPrint(plugin, line.List("set"))) code = 1;
  }
  return code;
}

}  // namespace flowslam
