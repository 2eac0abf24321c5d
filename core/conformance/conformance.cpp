#include "core/conformance/conformance.h"

#include <fmt/core.h>

#include "core/config/core_options.h"
#include "core/conformance/suites.h"
#include "core/loading/suggestion.h"
#include "core/output/output_file.h"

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

std::vector<std::string> RulesOf(const std::string& kind) {
  if (kind == "flow") return {"no-exception", "size", "finite", "positive"};
  if (kind == "uncertainty") return {"no-exception", "size", "finite", "positive-definite"};
  if (kind == "solver") return {"no-exception", "size", "finite", "positive-definite", "pose"};
  if (kind == "scale") return {"no-exception", "finite", "positive"};
  if (kind == "refine") return {"no-exception", "size", "finite", "positive", "pose", "nodes"};
  return {"no-exception", "size", "finite", "positive-definite", "positive", "pose", "nodes"};
}

}  // namespace

bool ConformanceReport::Passed() const {
  return std::all_of(rules.begin(), rules.end(),
                     [](const RuleResult& result) { return result.failure.empty(); });
}

ConformanceReport CheckPlugin(const PluginInfo& plugin, const Layer& settings) {
  const ConfigSection defaults = DefaultSection(plugin);
  RequireChoice(plugin.file, plugin.kind, "a kind of plugin", kPluginKinds);
  const Clip clip(kSuiteFrames);
  const TemporaryFolder folder;
  Config standard = LoadConfig("default");
  Config candidate = standard;
  const auto index =
      std::find(kPluginKinds.begin(), kPluginKinds.end(), plugin.kind) - kPluginKinds.begin();
  candidate.sections[index] = defaults;
  for (Config* config : {&standard, &candidate}) SupplyClip(clip, folder, config->sections[index]);
  for (const Setting& setting : settings) {
    RequireChoice(setting.where, setting.key.substr(0, setting.key.find('.')),
                  "the plugin's section", {plugin.kind});
    ApplySetting(setting, candidate.sections[index]);
  }

  const Suite suite = SuiteFor(plugin.kind);
  const auto run = [&](const Config& config, auto test) {
    Stages stages(config);
    return test(stages, clip);
  };
  ConformanceReport report{standard.sections[index].plugin.name};
  std::array<Trial, 2> trials;
  try {
    for (Trial& trial : trials) trial = run(candidate, suite.ordinary);
  } catch (const PluginError& error) {
    // The other rules were not reached.
    const std::string message = error.what();
    for (const std::string& rule : RulesOf(plugin.kind)) {
      if (message.find("the rule " + rule + ":") != std::string::npos) {
        report.rules.push_back({rule, message});
      }
    }
    if (report.rules.empty()) report.rules.push_back({"contract", message});
    return report;
  }
  for (const std::string& rule : RulesOf(plugin.kind)) report.rules.push_back({rule, ""});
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
