#include <fmt/core.h>

#include "apps/plugins_commands.h"
#include "core/conformance/conformance.h"

namespace flowslam {

int PluginsCheck(const Arguments& arguments) {
  CommandLine line(
      "plugins check", {"LIBRARY"},
      "Checks a plugin's contract on synthetic scenes, then measures it beside the default.");
  line.AddList("set", "KEY=VALUE",
               "Set one of its parameters, as in flow.levels=3; may be repeated");
  line.AddThreads();
  if (!line.Parse(arguments)) return 0;

  const PluginInfo plugin = InspectPlugin(line.Operand(0));
  const ConformanceReport report = CheckPlugin(plugin, LayerFromOverrides(line.List("set")));
  fmt::print("{} plugin {} {}\n\n", plugin.kind, plugin.name, plugin.version);
  for (const auto& [rule, failure] : report.rules) {
    fmt::print("{}\n",
               failure.empty() ? "  pass  " + rule : fmt::format("  FAIL  {}: {}", rule, failure));
  }
  if (!report.Passed()) return 1;
  fmt::print("\n  {:<24} {:>24} {:>24}\n", "", plugin.name, report.standard_name);
  for (const auto& [name, candidate, standard] : report.measurements) {
    fmt::print("  {:<24} {:>24.3f} {:>24.3f}\n", name, candidate, standard);
  }
  return 0;
}

}  // namespace flowslam
