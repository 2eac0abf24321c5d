#pragma once

#include <stdexcept>
#include <string>

namespace flowslam {

/// A plugin threw, or broke its contract. The message names the plugin, the frame and the cause.
class __attribute__((visibility("default"))) PluginError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A plugin's result breaks one of the rules in docs/interfaces.md, with whose name the message
/// starts. The pipeline turns it into a PluginError. A plugin that wraps other code may throw it
/// too.
class __attribute__((visibility("default"))) ContractViolation : public std::runtime_error {
 public:
  ContractViolation(const std::string& rule, const std::string& detail)
      : std::runtime_error(rule + ": " + detail) {}
};

}  // namespace flowslam
