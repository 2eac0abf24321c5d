#include "flowslam/conformance.h"

#include <fmt/format.h>

#include "config/layers.h"
#include "config/sections.h"
#include "disk/output_file.h"
#include "disk/temporary_folder.h"
#include "flowslam/suggestion.h"
#include "images/image_writing.h"
#include "suites/suites.h"

namespace flowslam {
namespace {

/// A plugin that reads another sensor gets the clip's truth, through parameters of these names.
void SupplyClip(const Clip& clip, const TemporaryFolder& folder, ConfigSection& section) {
  std::string distances = "0\n";
  for (int frame = 0; frame + 1 < kSuiteFrames; ++frame) {
    distances += fmt::format("{}\n", clip.SecondFromFirst(frame, frame + 1).translation().norm());
    if (section.values.contains("flow_folder")) {
      WriteFlowFile(folder / fmt::format("{}.png", frame), clip.views[frame].flow);
    }
  }
  WriteFile(folder / "distances.txt", distances);
  for (const auto& [name, value] :
       {std::pair<std::string, std::string>{"camera_height_m",
                                            fmt::format("{}", clip.scene.StartHeight())},
        {"flow_folder", folder / "."},
        {"odometer_file", folder / "distances.txt"}}) {
    if (section.values.contains(name)) {
      ApplySetting({section.name + "." + name, value, "the suite", {}}, section);
    }
  }
}

/// The default config, with `section` in the place of its namesake.
Config ConfigWith(ConfigSection section, const Layer& settings, const Clip& clip,
                  const TemporaryFolder& folder) {
  SupplyClip(clip, folder, section);
  for (const Setting& setting : settings) {
    RequireChoice(setting.where, setting.key.substr(0, setting.key.find('.')),
                  "the plugin's section", {section.name});
    ApplySetting(setting, section);
  }
  Config config = LoadConfig("default");
  *std::ranges::find(config.sections, section.name, &ConfigSection::name) = section;
  return config;
}

}  // namespace

bool ConformanceReport::Passed() const {
  return std::all_of(rules.begin(), rules.end(),
                     [](const RuleResult& result) { return result.failure.empty(); });
}

ConformanceReport CheckPlugin(const PluginInfo& plugin, const std::vector<std::string>& overrides) {
  const ConfigSection defaults = DefaultSection(plugin);
  RequireChoice(plugin.file, plugin.kind, "a kind of plugin", KindNames());
  Suite suite{};
  std::vector<std::string> rules{"no-exception"};
  ForEachKind([&](const auto& kind) {
    if (kind.name != plugin.kind) return;
    suite = SuiteOf(kind);
    rules.insert(rules.end(), kind.rules.begin(), kind.rules.end());
  });
  const Clip clip(kSuiteFrames);
  const TemporaryFolder folder;
  const Config standard = ConfigWith(LoadConfig("default").Section(plugin.kind), {}, clip, folder);
  const Config candidate = ConfigWith(defaults, LayerFromOverrides(overrides), clip, folder);

  const auto run = [&](const Config& config, auto test) {
    Stages stages(config);
    return test(stages, clip);
  };
  ConformanceReport report{standard.Section(plugin.kind).plugin.name};
  std::array<Trial, 2> trials;
  try {
    for (Trial& trial : trials) trial = run(candidate, suite.ordinary);
  } catch (const PluginError& error) {
    // The other rules were not reached.
    const std::string message = error.what();
    for (const std::string& rule : rules) {
      if (message.find("the rule " + rule + ":") != std::string::npos) {
        report.rules.push_back({rule, message});
      }
    }
    if (report.rules.empty()) report.rules.push_back({"contract", message});
    return report;
  }
  for (const std::string& rule : rules) report.rules.push_back({rule, ""});
  report.rules.push_back(
      {"repeatability", trials[0].outputs == trials[1].outputs
                            ? ""
                            : "two instances gave different results for the same input and seed"});
  report.rules.push_back({"degenerate-input", ""});
  try {
    run(candidate, suite.degenerate);
  } catch (const std::exception& error) {
    report.rules.back().failure = error.what();
  }
  if (!report.Passed()) return report;

  run(standard, suite.ordinary);  // Like the candidate, it is timed on its second run.
  const Trial reference = run(standard, suite.ordinary);
  for (std::size_t i = 0; i < reference.errors.size(); ++i) {
    report.measurements.push_back(
        {reference.errors[i].first, trials[1].errors[i].second, reference.errors[i].second});
  }
  report.measurements.push_back({"time (ms)", trials[1].milliseconds, reference.milliseconds});
  return report;
}

}  // namespace flowslam
