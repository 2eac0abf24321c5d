#include "flowslam/conformance.h"
#include "flowslam/installation.h"
#include "flowslam/plugin_kinds.h"
#include "tests/checks.h"

namespace flowslam::testing {

TEST_CASE("a fixture that breaks a rule fails the check with that rule named") {
  const std::map<std::string, Words> faults{
      {"mask", {"size"}},
      {"depth", {"size", "finite", "positive", "positive-definite"}},
      {"motion", {"size", "finite", "positive-definite", "positive", "pose"}},
      {"flow", {"size", "finite", "no-exception", "repeatability", "degenerate-input"}},
      {"uncertainty", {"size", "finite", "positive-definite"}},
      {"solver", {"size", "finite", "positive-definite", "pose"}},
      {"scale", {"finite", "positive"}},
      {"refine", {"size", "finite", "positive", "pose", "nodes", "no-exception"}},
      {"loop", {"size", "nodes", "no-exception"}}};
  for (const auto& [kind, rules] : faults) {
    const PluginInfo plugin = InspectPlugin(Fixture("faulty-" + kind));
    CHECK(CheckPlugin(plugin, {}).Passed());
    for (const std::string& rule : rules) {
      Words broken;
      for (const RuleResult& result :
           CheckPlugin(plugin, {fmt::format("{}.fault={}", kind, rule)}).rules) {
        if (!result.failure.empty()) broken.push_back(result.rule);
      }
      CHECK_MESSAGE(broken == Words{rule}, plugin.kind, " ", rule);
    }
  }
  const Outcome outcome =
      Flowslam({"plugins", "check", Fixture("faulty-scale"), "--set", "scale.fault=positive"});
  CHECK(outcome.code == 1);
  CheckContains(outcome.out, {"FAIL  positive"});
}

TEST_CASE(
    "every kind in the table has a default plugin, its scaffolds and its place in the manual") {
  const Config config = LoadConfig("default");
  const std::string manual = ReadBytes(fs::path(FLOWSLAM_SOURCE) / "docs/interfaces.md");
  for (const PluginKind& kind : PluginKinds()) {
    CHECK(config.Section(kind.name).plugin.kind == kind.name);
    CHECK(fs::exists(TemplateFolder() / (kind.name + ".cpp")));
    CHECK(fs::exists(TemplateFolder() / (kind.name + ".py")));
    CheckContains(manual, {"| `" + kind.interface + "` |"});
    for (const std::string& rule : kind.rules) CheckContains(manual, {"| `" + rule + "` |"});
  }
}

TEST_CASE("plugins check also takes an installed plugin by its name") {
  CheckContains(Succeed({"plugins", "check", "stereo"}).out, {"depth plugin stereo", "known (%)"});
  CHECK(Succeed({"plugins", "check", "mask.none"}).out.find("depth plugin") == std::string::npos);
}

TEST_CASE("plugins show gives a plugin's declared parameters") {
  CheckContains(Succeed({"plugins", "show", "dcflow-epipolar"}).out,
                {"reach_px: 240", "24 to 480", "flow.plugin"});
  CheckRefused({"plugins", "show", "dcflow"}, {"did you mean dcflow-epipolar?"});
}

TEST_CASE("plugins new refuses a name that is unsafe or taken") {
  CheckRefused({"plugins", "new", "flow", "../up"}, {"cannot name a plugin"});
  CheckRefused({"plugins", "new", "flow", "dis"}, {"already"});
  CheckRefused({"plugins", "new", "solve", "mine"}, {"did you mean solver?"});
}

TEST_CASE("docs/parameters.md is what `flowslam plugins reference` prints") {
  CHECK(Succeed({"plugins", "reference"}).out ==
        ReadBytes(fs::path(FLOWSLAM_SOURCE) / "docs/parameters.md"));
}

}  // namespace flowslam::testing
