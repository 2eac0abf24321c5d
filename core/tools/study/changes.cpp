#include "study/changes.h"

#include <fmt/format.h>

#include "flowslam/settings.h"

namespace flowslam {

std::vector<std::string> DescribeChanges(const Config& baseline, const Config& variant) {
  std::vector<std::string> changes;
  for (const ConfigSection& section : variant.sections) {
    const ConfigSection& before = baseline.Section(section.name);
    const auto compare = [&](const std::string& name, const std::string& was,
                             const std::string& is) {
      if (was != is) changes.push_back(fmt::format("{}.{}: {} -> {}", section.name, name, was, is));
    };
    compare("plugin", before.plugin.name, section.plugin.name);
    for (const Parameter& parameter : section.parameters) {
      const auto old = before.values.find(parameter.name);
      compare(parameter.name,
              FormatValue(old == before.values.end() ? parameter.default_value : old->second),
              FormatValue(section.values.at(parameter.name)));
    }
  }
  return changes;
}

}  // namespace flowslam
