#pragma once

#include <string>
#include <vector>

namespace flowslam {

/// The names in a table of formats, which docs/formats.md lists in the same order.
template <typename Formats>
std::vector<std::string> NamesOf(const Formats& formats) {
  std::vector<std::string> names;
  names.reserve(formats.size());
  for (const auto& format : formats) names.emplace_back(format.name);
  return names;
}

}  // namespace flowslam
