#include "flowslam/plugin_kinds.h"

namespace flowslam {

std::vector<PluginKind> PluginKinds() {
  std::vector<PluginKind> kinds;
  ForEachKind([&](const PluginKind& kind) { kinds.push_back(kind); });
  return kinds;
}

std::vector<std::string> KindNames() {
  std::vector<std::string> names;
  for (const PluginKind& kind : PluginKinds()) names.push_back(kind.name);
  return names;
}

}  // namespace flowslam
