#pragma once

#include "core/config/layers.h"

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
/// beside the default plugin. `settings` are for its parameters.
ConformanceReport CheckPlugin(const PluginInfo& plugin, const Layer& settings);

}  // namespace flowslam
