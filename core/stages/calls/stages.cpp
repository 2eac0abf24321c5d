#include "calls/stages.h"
#include <fmt/format.h>
#include "flowslam/plugin_kinds.h"

namespace flowslam {

Stages::Stages(const Config& config, std::optional<Camera> camera)
    : seed_(config.seed), odometry_(OptionsOf<OdometryOptions>(config)), camera_(camera) {
  for (const std::string& kind : KindNames()) {
    const ConfigSection& section = config.Section(kind);
    Stage& stage = stages_[kind];
    stage.name = section.plugin.name;
    try {
      stage.plugin = CreatePlugin(section.plugin, section.values);
    } catch (...) {
      Blame(kind, "to start");
    }
  }
}

void Stages::Blame(const std::string& kind, const std::string& when) const {
  const auto blame = [&](const std::string& cause) {
    return fmt::format("the {} plugin {} failed {}: {}", kind, stages_.at(kind).name, when, cause);
  };
  // What the plugin threw stays nested in the error, for a caller that knows its type.
  try {
    throw;
  } catch (const PluginError&) {
    throw;  // From another plugin, which this one called through a service.
  } catch (const InputError& error) {
    std::throw_with_nested(InputError(blame(error.what())));
  } catch (const ContractViolation& violation) {
    throw PluginError(blame(fmt::format("it broke the rule {}", violation.what())));
  } catch (const std::exception& error) {
    std::throw_with_nested(
        PluginError(blame(fmt::format("it broke the rule no-exception: {}", error.what()))));
  } catch (...) {
    throw PluginError(
        blame("it broke the rule no-exception: it threw something that is no std::exception"));
  }
}

}  // namespace flowslam
