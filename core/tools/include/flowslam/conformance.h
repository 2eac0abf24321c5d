#pragma once

#include "flowslam/plugin_info.h"

namespace flowslam {

struct RuleResult {
  std::string rule;
  std::string failure;  ///< Empty if it holds.
};

struct Measurement {
  std::string name;
  double candidate = 0;
  double standard = 0;  ///< Of the default plugin.
};

struct ConformanceReport {
  std::string standard_name;
  std::vector<RuleResult> rules;
  std::vector<Measurement> measurements;  ///< Empty if a rule is broken.

  bool Passed() const;
};

/// Runs a plugin on synthetic scenes: first the contract of its interface, then accuracy and time
/// beside the default plugin. `overrides` set its parameters, as in "flow.levels=3".
ConformanceReport CheckPlugin(const PluginInfo& plugin,
                              const std::vector<std::string>& overrides = {});

}  // namespace flowslam
